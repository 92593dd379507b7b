# Only other kernels call this module; backtracking.pxd declares it.
