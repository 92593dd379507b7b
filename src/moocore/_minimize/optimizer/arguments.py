"""A problem without `fun`, and the arguments of `minimize` that need one."""

from typing import Any, NoReturn

from ..._problem import Problem, pymoo
from ..._problem.merging import merge_problem

_REMEDIES = {
    "fun": "evaluate the points from ask() yourself, and tell() their values",
    "args": "bind them to jac with functools.partial",
    "hess": "leave it out to have the curvature estimated, or use minimize",
    "max_time": "stop asking when the time is up, and call result()",
    "workers": "evaluate the points from ask() wherever you like",
    "callback": "call result() between batches, and close() to stop",
    "progress": "result().nfev counts the points told",
}


def refuse(keyword: str) -> NoReturn:
    if keyword in _REMEDIES:
        raise TypeError(f"Optimizer takes no {keyword}; {_REMEDIES[keyword]}")
    raise TypeError(f"Optimizer got an unexpected keyword argument {keyword!r}")


def problem_without_fun(x0: Any, **given: Any) -> Problem:
    """A `Problem` in place of x0 supplies all but its `fun`."""
    if isinstance(x0, Problem):
        problem = merge_problem(x0, fun=_told, x0=None, **given)
    elif callable(x0) or pymoo.is_problem(x0):
        refuse("fun")
    else:
        problem = merge_problem(_told, x0=x0, **given)
    if problem.hess is not None:
        refuse("hess")
    if isinstance(problem.jac, str) and problem.jac == "cs":
        raise ValueError(
            "Optimizer asks only for real points, so jac cannot be 'cs'; take the complex steps "
            "yourself, and tell the Jacobians with jac=True"
        )
    return problem


def _told(*_: Any) -> NoReturn:
    raise AssertionError("the values of fun come from tell()")
