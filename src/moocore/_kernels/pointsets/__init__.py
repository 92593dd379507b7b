"""Kernels on point sets. Every objective is minimised and no value is NaN."""
