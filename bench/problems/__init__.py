"""The problems that the benchmarks run, and the measures that judge a front."""

from ._cases import MOSQP_PROBLEMS, Case, cases, rippled, rippled_cases
from ._copies import rescaled, rotated, shifted, tilted, without_jacobians
from ._distances import distance_function, set_distance
from ._fronts import even_subset, gap_ratio, normalised, normalised_hypervolume, reference_front
from ._names import problem
from ._outside import OUTSIDE, outside_extremes
from ._table import OMFFM_TABLE

__all__ = [
    "MOSQP_PROBLEMS",
    "OMFFM_TABLE",
    "OUTSIDE",
    "Case",
    "cases",
    "distance_function",
    "even_subset",
    "gap_ratio",
    "normalised",
    "normalised_hypervolume",
    "outside_extremes",
    "problem",
    "reference_front",
    "rescaled",
    "rippled",
    "rippled_cases",
    "rotated",
    "set_distance",
    "shifted",
    "tilted",
    "without_jacobians",
]
