"""Compiled hot loops. They import nothing from the layers above and keep no global state."""
