"""The problems that the benchmarks run, and the measures that judge a front."""

from ._cases import MOSQP_PROBLEMS, Case, cases, rippled, rippled_cases
from ._copies import rescaled, rotated, shifted, tilted, without_jacobians
from ._distances import distance_function, set_distance
from ._fronts import even_subset, gap_ratio, normalised, normalised_hypervolume, reference_front
from ._names import problem
from ._outside import OUTSIDE, outside_extremes
from ._surfaces import SURFACES, surface_distance, true_surface
from ._table import OMFFM_TABLE

__all__ = [
    "MOSQP_PROBLEMS",
    "OMFFM_TABLE",
    "OUTSIDE",
    "SURFACES",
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
    "surface_distance",
    "tilted",
    "true_surface",
    "without_jacobians",
]
