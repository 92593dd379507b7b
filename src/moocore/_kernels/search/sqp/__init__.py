"""Sequential quadratic programming on a whole population, each point with its own subproblem."""
