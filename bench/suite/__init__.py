"""The problems that the benchmarks run, and the measures that judge a front."""

from ._cases import Case, cases, rippled, rippled_cases
from ._copies import rescaled, rotated, shifted, tilted
from ._distances import distance_function, set_distance
from ._fronts import even_subset, normalised_hypervolume, reference_front
from ._names import problem
from ._table import OMFFM_TABLE

__all__ = [
    "OMFFM_TABLE",
    "Case",
    "cases",
    "distance_function",
    "even_subset",
    "normalised_hypervolume",
    "problem",
    "reference_front",
    "rescaled",
    "rippled",
    "rippled_cases",
    "rotated",
    "set_distance",
    "shifted",
    "tilted",
]
