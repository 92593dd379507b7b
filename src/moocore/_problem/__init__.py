"""What the user stated: `Problem`, and the reading of its parts into a model to evaluate.

Users' pickles name `Problem` by this module, so it is defined here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Problem:
    """The arguments of `minimize` that describe a problem, with optional names.

    Arguments passed to `minimize` beside a problem replace the problem's own, except
    `constraints`, which are added to them.
    """

    fun: Callable[..., Any]
    x0: Any = None
    _: KW_ONLY
    bounds: Any = None
    constraints: Any = ()
    jac: Callable[..., Any] | bool | str | None = None
    args: tuple[Any, ...] = ()
    maximize: bool | Sequence[bool] = False
    objective_limits: Sequence[float | None] | None = None
    vectorized: bool = False
    name: str = ""
    variable_names: Sequence[str] | None = None
    objective_names: Sequence[str] | None = None
    hess: Callable[..., Any] | None = None
    integrality: Any = None
    choices: Mapping[Any, Any] | None = None
