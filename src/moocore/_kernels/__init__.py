"""Compiled hot loops, in a folder for each layer that they serve.

They import nothing from the layers above, release the GIL and keep no global state.
"""
