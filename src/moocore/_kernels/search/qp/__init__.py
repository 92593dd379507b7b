"""Small dense quadratic programs. `solver` derives the method."""
