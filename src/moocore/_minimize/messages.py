"""The status of a run, and a message that says what was measured and what to do about it."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from .._arrays import Floats
from .._search.run import Run

_ENDINGS = {
    "converged": "The run finished.",
    "stalled": "The run found no working point to go on from.",
    "max_evals": "The budget of max_evals ran out; raise it for a better front.",
    "max_time": "The budget of max_time ran out; raise it for a better front.",
    "callback": "The callback stopped the run.",
    "error": "An exception stopped the run.",
    "running": "The run is in progress.",
    "unbounded": "Some variables grew without limit; the problem may be unbounded, so add bounds.",
}
_CAUSES = {
    "failure": "The model fails close by; if it does so beyond an edge, make that a constraint.",
    "plateau": (
        "{} is level there, as a penalty value or rounding would make it; return NaN where the "
        "model fails, and give an x0 at which it works."
    ),
    "kink": (
        "{} has a kink there, as abs, min or max would give it; write it with slack variables, as "
        '"Kinks" in the guide shows.'
    ),
    "jacobian": "The Jacobian of {} disagrees with its values; moocore.check_jacobian finds where.",
    "noise": "{} is noisy there; make it more exact, or raise tol.",
}
_BASINS = {False: "No other basin was seen.", True: "Other basins were seen."}
_GAINS = {
    False: "The global search had stopped gaining.",
    True: "The global search was still gaining; a larger max_evals may give a better front.",
}
_NO_POINT = "No point gave finite values; check fun, or start from a working x0."
_NOT_BEGUN = "No worker was ready in that time, so nothing was evaluated."
_NOTHING_NEW = "No new point could be found within the bounds and the linear constraints."
_STILL_STEPPING = (
    "Single steps were still gaining when the run finished; give its result as x0 to go on, or "
    "leave integrality off for a variable whose steps are too fine to matter."
)
_NO_CAUSE = (
    "No kink or noise showed there; the problem may be ill-conditioned or have a jump, so give "
    "exact Jacobians or raise tol."
)
_AS_PRINTED = (
    "The printed rules work in your units, and their points are returned as they ended; scale the "
    "problem, or use the default variant."
)


def explain(
    run: Run, ending: str, stationarity: Floats, violation: float | None, names: Sequence[str]
) -> tuple[str, str]:
    """The status and the message. `ending` is "converged" for any method that came to its end.

    `violation` is that of the one point returned when none is feasible. `names` label the values.
    """
    finished = ending in ("converged", "stalled")
    if len(stationarity) == 0:
        status = "failed" if finished else ending
        sentences = [] if finished else [_ENDINGS[ending]]
        sentences.append(
            _NOT_BEGUN if ending == "max_time" and not run.evaluator.nfev else _NO_POINT
        )
    elif violation is not None:
        status = "infeasible" if finished else ending
        sentences = _without_feasible(run, status, violation)
    else:
        doubts = _doubts(run, stationarity, names) if finished else []
        status = "stalled" if doubts else ending
        if finished and run.findings.unbounded:
            status, doubts = "unbounded", []
        sentences = [*(doubts or [_ENDINGS[status]]), _count(run, stationarity)]
        if status == "converged" and run.findings.lone_point and run.evaluator.layout.m > 1:
            sentences.append("The objectives do not conflict: one point is best in all of them.")
    return status, " ".join([*sentences, *_remarks(run, names, len(stationarity))])


def _without_feasible(run: Run, status: str, violation: float) -> list[str]:
    least = f"the point returned has the least violation, {violation:.3g}."
    if status == "infeasible":
        limited = " or objective_limits too strict" if run.evaluator.layout.limit_rows else ""
        verb = "is" if run.findings.enumerated else "may be"
        return [f"No feasible point was found, so the problem {verb} infeasible{limited}; {least}"]
    if status in ("max_evals", "max_time"):
        return [
            f"The budget of {status} ran out before a feasible point was found; raise it, or start "
            f"from a feasible x0. So far, {least}"
        ]
    return [_ENDINGS[status], f"No feasible point has been found yet; {least}"]


def _doubts(run: Run, stationarity: Floats, names: Sequence[str]) -> list[str]:
    """What keeps a finished run from being called converged."""
    findings, doubts = run.findings, []
    if findings.modelled:
        return [_NOTHING_NEW]
    if findings.enumerated:
        return []
    if not run.mostly_converged(stationarity):
        doubts.append("The run finished short of tol.")
    if doubts and run.evaluator.variables.is_lattice:
        return [_STILL_STEPPING]
    if findings.unproven_ends:
        listed = " and ".join(names[k] for k in findings.unproven_ends)
        doubts.append(f"The optimum of {listed} was not confirmed, so the front may go further.")
    if findings.flatness and findings.may_conflict and not findings.unproven_ends:
        listed = " and ".join(compress(names, findings.flatness.unproven))
        doubts.append(
            f"No trade-off was found, but the optimum of {listed} was not confirmed, so there may "
            "be one."
        )
    if doubts and findings.beaten:
        doubts.append(
            f"{findings.beaten} points are stationary but a descent beats them, as it would a "
            "maximum, a saddle or a weakly efficient point; the default variant replaces those."
        )
    elif doubts and findings.cause:
        doubts.append(_CAUSES[findings.cause.kind].format(names[findings.cause.row]))
    elif doubts:
        doubts.append(_AS_PRINTED if findings.as_printed else _NO_CAUSE)
    if findings.unproven_gap:
        low, high = sorted(run.evaluator.layout.signs[0] * np.array(findings.unproven_gap))
        doubts.append(
            f"No point was found with {names[0]} between {low:.6g} and {high:.6g}, though the "
            "front does not end on either side; unless the model jumps there, try another seed."
        )
    if findings.unsettled:
        doubts.append(
            "The scales of the front did not settle, so its points could not be checked; give "
            "tighter bounds, or an x0 near the front."
        )
    if findings.level.size and findings.level.all():
        doubts.append("No change in any objective was seen; give tighter bounds, or another x0.")
    return doubts


def _count(run: Run, stationarity: Floats) -> str:
    total, examined = len(stationarity), np.count_nonzero(stationarity < np.inf)
    converged = np.count_nonzero(stationarity <= run.tol)
    if run.evaluator.variables.is_lattice:
        if run.findings.enumerated:
            return "Every legal point was evaluated, so the front is exact."
        return f"{converged} of {total} points were shown to be beaten by no step in one variable."
    if run.evaluator.variables.n_discrete:
        checked = f"{converged} of {total} points were shown to be stationary to {run.tol:.1g}"
        return f"{checked} in their continuous variables."
    if examined == total:
        return f"{converged} of {total} points are stationary to {run.tol:.1g}."
    if examined == 0:
        return f"0 of {total} points were examined for stationarity."
    return (
        f"{examined} of {total} points were examined, and {converged} of those are stationary to "
        f"{run.tol:.1g}."
    )


def _remarks(run: Run, names: Sequence[str], returned: int) -> list[str]:
    evaluator, remarks = run.evaluator, []
    if run.findings.modelled and returned:
        remarks.append("Models chose where to evaluate, and no gradient was measured.")
    if run.findings.other_basins is not None:
        remarks.append(_BASINS[run.findings.other_basins])
    if run.findings.gaining is not None:
        remarks.append(_GAINS[run.findings.gaining])
    if run.findings.level.any():
        listed = " and ".join(compress(names, run.findings.level))
        remarks.append(
            f"{listed} had the same value at every sampled point; check that it depends on x and "
            "is not lost in rounding."
        )
    if evaluator.sentinels:
        signs = evaluator.layout.signs
        found = (f"{names[k]} = {value * signs[k]:.6g}" for k, value in sorted(evaluator.sentinels))
        remarks.append(f"Points with {' or '.join(found)} were taken for failures.")
    if evaluator.nfail:
        causes = "NaN, inf or an exception" if evaluator.model.values.skip_errors else "NaN or inf"
        remarks.append(f"{evaluator.nfail} evaluations failed with {causes}.")
    if evaluator.skipped and not returned:
        remarks.append(f"The first exception was {evaluator.skipped}.")
    return remarks
