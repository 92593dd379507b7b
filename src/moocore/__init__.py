"""Pareto fronts of multi-objective problems, found with gradients."""

import sys as _sys
import typing as _typing
from importlib import import_module as _import_module

from ._pointsets.comparison import delta_spread, gamma_spread, performance_profile, purity
from ._pointsets.distances import avg_hausdorff_dist, epsilon_additive, epsilon_mult, igd, igd_plus
from ._pointsets.dominance import (
    any_dominated,
    crowding_distance,
    filter_dominated,
    is_nondominated,
    pareto_rank,
)
from ._pointsets.name_clash import explain_missing as _explain_missing
from ._pointsets.sampling import hv_approx
from ._pointsets.volumes import Hypervolume, RelativeHypervolume, hv_contributions, hypervolume

__version__ = "1.0.0"

__all__ = [
    "Hypervolume",
    "Optimizer",
    "Problem",
    "RelativeHypervolume",
    "Result",
    "any_dominated",
    "apply_within_sets",
    "avg_hausdorff_dist",
    "check_jacobian",
    "crowding_distance",
    "delta_spread",
    "eaf",
    "eafdiff",
    "epsilon_additive",
    "epsilon_mult",
    "filter_dominated",
    "filter_dominated_within_sets",
    "gamma_spread",
    "generate_ndset",
    "hv_approx",
    "hv_contributions",
    "hypervolume",
    "igd",
    "igd_plus",
    "is_nondominated",
    "is_nondominated_within_sets",
    "largest_eafdiff",
    "load",
    "minimize",
    "normalise",
    "pareto_rank",
    "performance_profile",
    "problems",
    "purity",
    "r2_exact",
    "read_journal",
    "total_whv_rect",
    "vorob_dev",
    "vorob_t",
    "whv_hype",
    "whv_rect",
]

# The rest loads on first use: many programs want only the commonest point-set functions.
_HOMES = {
    "Optimizer": "._minimize.optimizer",
    "Problem": "._problem",
    "Result": "._result",
    "check_jacobian": "._minimize.jacobian_check",
    "load": "._result",
    "minimize": "._minimize",
    "read_journal": "._journal.reading",
    "eaf": "._pointsets.attainment",
    "eafdiff": "._pointsets.attainment",
    "largest_eafdiff": "._pointsets.attainment",
    "r2_exact": "._pointsets.preferences",
    "total_whv_rect": "._pointsets.preferences",
    "whv_hype": "._pointsets.preferences",
    "whv_rect": "._pointsets.preferences",
    "apply_within_sets": "._pointsets.sets",
    "filter_dominated_within_sets": "._pointsets.sets",
    "is_nondominated_within_sets": "._pointsets.sets",
    "generate_ndset": "._pointsets.shaping",
    "normalise": "._pointsets.shaping",
    "vorob_dev": "._pointsets.vorobev",
    "vorob_t": "._pointsets.vorobev",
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
    from ._minimize.optimizer import Optimizer
    from ._pointsets.attainment import eaf, eafdiff, largest_eafdiff
    from ._pointsets.preferences import r2_exact, total_whv_rect, whv_hype, whv_rect
    from ._pointsets.sets import (
        apply_within_sets,
        filter_dominated_within_sets,
        is_nondominated_within_sets,
    )
    from ._pointsets.shaping import generate_ndset, normalise
    from ._pointsets.vorobev import vorob_dev, vorob_t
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
