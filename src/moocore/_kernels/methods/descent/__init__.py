"""Kernels of the first-order methods: common descent, line searches, filled functions."""
