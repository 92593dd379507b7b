"""How good the fronts of the default method are."""
