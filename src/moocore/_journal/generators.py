"""A random generator from the state that a journal recorded."""

import copy
from typing import Any

import numpy as np

_MT_WORDS, _PHILOX_WORDS = 624, 4
_WARM_UP, _SAMPLE = 2000, 16  # draws: past the words that a state holds ready, and then to look at
# The warning is NumPy 1's for a word out of range, and is raised if warnings are errors.
_REFUSALS = (
    ArithmeticError,
    DeprecationWarning,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)


def restore_generator(state: dict[str, Any], path: str) -> np.random.Generator | None:
    """None for a kind of generator that is not NumPy's own."""
    kind = getattr(np.random, str(state.get("bit_generator")), None)
    if not (isinstance(kind, type) and issubclass(kind, np.random.BitGenerator)):
        return None
    try:
        bits = kind()
        bits.state = state
        if _is_kept(state, bits.state) and _is_sound(bits):
            return np.random.Generator(bits)
    except _REFUSALS:
        pass
    raise ValueError(f"the journal {path} holds a damaged random state; give a seed to resume")


def _is_kept(given: Any, held: Any) -> bool:
    """NumPy may wrap a word that is out of range, round a fraction, or drop spare words."""
    if isinstance(given, dict):
        return all(_is_kept(value, held[key]) for key, value in given.items())
    return bool(np.asarray(given, object).tolist() == np.asarray(held, object).tolist())


def _is_sound(bits: Any) -> bool:
    """NumPy follows a state's places out of its buffers, and loops for ever on constant draws."""
    state = bits.state
    if not 0 <= state["state"].get("pos", 0) <= _MT_WORDS:
        return False
    if not 0 <= state.get("buffer_pos", 0) <= _PHILOX_WORDS:
        return False
    draws = copy.deepcopy(bits).random_raw(_WARM_UP + _SAMPLE)[_WARM_UP:]
    return len(set(draws.tolist())) > _SAMPLE // 2
