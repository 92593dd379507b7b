"""Kernels that call the user's code, lay out what it returns, and take differences."""
