"""Functions on sets of objective vectors, one point a row."""
