# Only other kernels call this module: see boxes.pxd.
