# Only other kernels call this module; qp.pxd declares it.
