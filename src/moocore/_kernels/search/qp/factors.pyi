# Only other kernels call this module; factors.pxd declares it.
