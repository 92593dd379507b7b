"""Pareto fronts of continuous multi-objective problems, found with gradients."""

import typing as _typing
from importlib import import_module as _import_module

from ._jacobian_check import check_jacobian
from ._journal.reading import read_journal
from ._minimize import minimize
from ._name_clash import explain_missing as _explain_missing
from ._pointsets.comparison import delta_spread, gamma_spread, performance_profile, purity
from ._pointsets.distances import epsilon_additive, epsilon_mult, igd, igd_plus
from ._pointsets.dominance import crowding_distance, filter_dominated, is_nondominated, pareto_rank
from ._pointsets.sampling import hv_approx
from ._pointsets.volumes import Hypervolume, hv_contributions, hypervolume
from ._problem import Problem
from ._result import Result
from ._storage import load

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

if _typing.TYPE_CHECKING:
    from . import problems
else:  # hidden, or type checkers would accept any attribute

    def __getattr__(name: str) -> object:
        # The library is large and most programs never use it, so it loads on first use.
        if name == "problems":
            return _import_module(".problems", __name__)
        return _explain_missing(name)
