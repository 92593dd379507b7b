"""Sequential quadratic programming on a whole population, each point with its own subproblem

    minimise w.f + t   subject to   f_k - a_k <= t r_k  for each AIMED objective,
                                    f_k <= a_k          for each CAPPED one,
                                    g <= 0,  h = 0  and the bounds.

Caps and constraints together are the *limits* c. At any point t is taken at its least, the
*level*, so it is no variable of the search (`goal`). Every value is in units of its typical size.

Which way (`directions`), if any (`endings`)
--------------------------------------------
The step (d, t) minimises w.J d + t + d.B d / 2 subject to the linearised rows, where B models the
Lagrangian's Hessian (`subproblems`). It is learnt from the steps (`curvature`), or taken from
Hessians that were measured nearby (`measured`). Progress is measured by a *merit*: the subproblem's
objective plus a penalty on its limits. For the penalty sum(rho_k violation_k), the QP's optimality
conditions bound the merit's slope along d by

    w.J d + t - sum(rho_k violation_k)  <=  -d.B d - sum((rho_k - |lambda_k|) violation_k),

so d leads downhill once each weight rho_k passes its multiplier. Such a step is OPTIMISING. If the
linearised limits contradict each other there is none. The point then takes the merit's own
STEEPEST step, if it offers one, or a RESTORING step, whose merit is the largest violation alone.

There are four merits, and only `merit` tells them apart. It lists what the search may ask of one.

How far (`search`)
------------------
A point cannot wait for its values, since one batch evaluates the whole population. So its line
search is a state machine, which moves on whenever gradients or values arrive:

    UNEXAMINED --gradients: `examine`--> SEARCHING, or DONE if it is solved, idle or out of steps
    SEARCHING  --values: `judge`-------> UNEXAMINED if the trial is accepted,
                                         SEARCHING with a bent or shorter trial,
                                         DONE if none is left, even with B forgotten

The trial is z + alpha d + alpha^2 bend. `judge` accepts it by Armijo's test, that the merit falls
by sigma alpha |slope|. That test alone refuses good steps in two cases.

*The gain is too small to see.* Near a solution the slope is of order |d|^2, and sinks below the
error in the merit long before the gradients stop being informative. `allowance` estimates that
error: each value's noise and rounding times its weight in the merit, plus the bias of forward
differences along d. A step that promises less is `unverifiable`, and passes unless the merit
plainly rises.

*The limits are curved* (the Maratos effect). A full step along them violates them by order |d|^2,
which may cost more than it gains however close the solution is. The sign of this is that the
Lagrangian fell though the merit did not. The merit may forgive such a rise, up to the point's
`funnel`. That halves with each use, so all such rises have a finite sum and cannot sustain a cycle.
Otherwise the QP is solved once more with the curvature just seen, which gives `bend`.

Steps that pass in these ways prove no progress, so something else must end a point that makes none.
`idle` goes up with each step whose gain is within the allowance or that had to be cut very short,
and down with any other. It is cleared when the residual halves, and ends the point at MOST_IDLE.
"""
