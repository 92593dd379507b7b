# Only other kernels call this module: see bitsets.pxd.
