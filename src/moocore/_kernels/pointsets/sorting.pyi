# Only other kernels call this module: see sorting.pxd.
