"""Kernels of the solvers that methods share."""
