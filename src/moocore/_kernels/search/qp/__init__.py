"""Dense quadratic programs. `solver` derives the method."""
