# Only other kernels call this module; dual.pxd declares it.
