"""Everything between a method and the user's code. `evaluator` is the way in."""
