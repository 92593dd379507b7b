# Only other kernels call this module; valleys.pxd declares it.
