"""Large constrained models, and the specialists' sweeps that they are raced against."""

from ._catalogue import FAMILIES, HELD_OUT, HELD_OUT_FAMILIES, MODELS
from ._crane import three_objectives
from ._model import Model

__all__ = ["FAMILIES", "HELD_OUT", "HELD_OUT_FAMILIES", "MODELS", "Model", "three_objectives"]
