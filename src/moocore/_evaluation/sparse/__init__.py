"""Derivatives that stay sparse, from the user's code to the local solver."""
