"""Kernels of the default method: the mesh of a front, and predictions from it."""
