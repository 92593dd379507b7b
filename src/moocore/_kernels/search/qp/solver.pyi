# Only other kernels call this module; solver.pxd declares it.
