"""Sparse quadratic programs, which may be degenerate, infeasible or nonconvex:

    minimise g.x + x.H x / 2   subject to   A x <= b or = b,   lower <= x <= upper.

With multipliers y, put v = (x, y), K = [[H, A'], [A, 0]] and c = (g, -b). The optimality conditions
then treat variables and rows alike. Each entry of v has a box: its bounds for x, [0, cap] for an
inequality's y, and [-cap, cap] for an equality's. Its *force* is sign (K v + c), where the sign is
1 for x and -1 for y. At a solution

    an entry inside its box has no force, and one on a side of it is pressed against that side.

A row whose y is held at 0 is inactive. One held at the cap is violated, at that price for each
unit, so every program has a solution, and the multipliers are bounded even if rows are redundant.

Three methods share one ordering and one pattern of the factor (`factor`, `program`):

`exchanges`  guesses which entries are held, solves for the rest, and exchanges all that are wrong
             (Hintermüller, Ito and Kunisch, "The primal-dual active set strategy as a semismooth
             Newton method"). From a neighbour's guess this takes one factorisation or two, and
             the answer is exact. From a poor guess it may cycle.
`pivots`     exchanges one entry at a time. It suits linear programs and limits on the states of a
             control problem, on which exchanges cycle.
`interior`   is Mehrotra's predictor and corrector ("On the implementation of a primal-dual interior
             point method"). It needs no guess, and runs only until it has a good one to offer.

All add a small multiple of the signs to K's diagonal. That makes it quasi-definite, so any order
of pivots serves (Vanderbei, "Symmetric quasidefinite matrices"), and refinement removes the error.
If the factor has more negative pivots than there are rows, H curves downwards along a free
direction. A multiple of I, the *damping*, is then added to H until it does not.

`subproblem`, `stationarity` and `moves` do the arithmetic of the Newton steps around the programs.
"""
