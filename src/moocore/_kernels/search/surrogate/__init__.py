"""The arithmetic of the models of dear functions, and of choosing points by them."""
