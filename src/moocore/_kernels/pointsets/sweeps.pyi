# Only other kernels call this module: see sweeps.pxd.
