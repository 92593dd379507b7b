# Only other kernels call this module: see layers.pxd.
