# Only other kernels call this module; metric.pxd declares it.
