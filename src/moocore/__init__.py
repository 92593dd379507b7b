"""Pareto fronts of continuous multi-objective problems, found with gradients."""

import sys as _sys
import typing as _typing
from importlib import import_module as _import_module

from ._pointsets.comparison import delta_spread, gamma_spread, performance_profile, purity
from ._pointsets.distances import epsilon_additive, epsilon_mult, igd, igd_plus
from ._pointsets.dominance import crowding_distance, filter_dominated, is_nondominated, pareto_rank
from ._pointsets.name_clash import explain_missing as _explain_missing
from ._pointsets.sampling import hv_approx
from ._pointsets.volumes import Hypervolume, hv_contributions, hypervolume

__version__ = "1.0.0"

__all__ = [
    "Hypervolume",
    "Problem",
    "Result",
    "check_jacobian",
    "crowding_distance",
    "delta_spread",
    "epsilon_additive",
    "epsilon_mult",
    "filter_dominated",
    "gamma_spread",
    "hv_approx",
    "hv_contributions",
    "hypervolume",
    "igd",
    "igd_plus",
    "is_nondominated",
    "load",
    "minimize",
    "pareto_rank",
    "performance_profile",
    "problems",
    "purity",
    "read_journal",
]

# The solver and the problem library load on first use: many programs want only the point sets.
_HOMES = {
    "Problem": "._problem",
    "Result": "._result",
    "check_jacobian": "._minimize.jacobian_check",
    "load": "._result",
    "minimize": "._minimize",
    "read_journal": "._journal.reading",
}

# Pickles name a function by the module that defined it then, and find it here through these.
_sys.modules.update(
    {f"{__name__}.{former}": _sys.modules[__name__] for former in ("_jacobian_check", "_storage")}
)

if _typing.TYPE_CHECKING:
    from . import problems
    from ._journal.reading import read_journal
    from ._minimize import minimize
    from ._minimize.jacobian_check import check_jacobian
    from ._problem import Problem
    from ._result import Result, load
else:  # hidden, or type checkers would accept any attribute

    def __getattr__(name: str) -> object:
        if name == "problems":
            return _import_module(".problems", __name__)
        if name in _HOMES:
            globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
            return globals()[name]
        return _explain_missing(__name__, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
