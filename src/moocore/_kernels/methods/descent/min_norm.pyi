# Only other kernels call this module; min_norm.pxd declares it.
