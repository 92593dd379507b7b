"""Pareto fronts of continuous multi-objective problems, found with gradients."""

from . import problems
from ._pointsets import (
    crowding_distance,
    hv_contributions,
    hypervolume,
    is_nondominated,
    pareto_rank,
)
from ._problem import Problem

__version__ = "1.0.0"

__all__ = [
    "Problem",
    "crowding_distance",
    "hv_contributions",
    "hypervolume",
    "is_nondominated",
    "pareto_rank",
    "problems",
]
