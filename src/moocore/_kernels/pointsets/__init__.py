"""Kernels on point sets. Every objective is minimised, and NaN is refused."""
