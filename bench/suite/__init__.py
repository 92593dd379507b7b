"""The problems that the benchmarks run, and the measures that judge a front."""

from ._copies import rescaled, rotated, shifted, tilted
from ._fronts import even_subset, normalised_hypervolume, reference_front
from ._names import problem

__all__ = [
    "even_subset",
    "normalised_hypervolume",
    "problem",
    "reference_front",
    "rescaled",
    "rotated",
    "shifted",
    "tilted",
]
