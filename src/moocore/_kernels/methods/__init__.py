"""Kernels that only a method's own driver calls."""
