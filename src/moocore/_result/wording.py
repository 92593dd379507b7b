"""Numbers, names and lists, shortened for a reader."""

from collections.abc import Iterable

import numpy as np

from .._arrays import Floats, Indices

_EXACT_DIGITS, _MOST_DIGITS = 15, 17
_RESOLUTION = 0.01  # of the range of the values


def written(values: Floats, least_digits: int = 4) -> list[str]:
    """The values in one notation, with enough digits to place each within their range."""
    numbers = [float(value) + 0.0 for value in values]  # which drops the sign of a zero
    error = _RESOLUTION * (max(numbers, default=0) - min(numbers, default=0))
    for digits in range(least_digits, _MOST_DIGITS + 1):
        texts = [f"{number:.{digits}g}" for number in numbers]
        if not error > 0 or _within(error, texts, numbers):
            break
    plain = [_tidied(f"{float(text):.{max(digits, _EXACT_DIGITS)}g}") for text in texts]
    powers = [_tidied(f"{number:.{digits - 1}e}") if number else "0" for number in numbers]
    return powers if _longest(powers) + 1 < _longest(plain) else plain


def shortened(text: str, length: int) -> str:
    """At most `length` characters. The end stays, since it holds a name's index or unit."""
    if len(text) <= length:
        return text
    tail = (length - 1) // 2
    return f"{text[: length - 1 - tail]}…{text[len(text) - tail :]}"


def spaced(count: int, most: int) -> Indices:
    """At most that many of `count` rows, evenly spaced from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _within(error: float, texts: Iterable[str], numbers: Iterable[float]) -> bool:
    return all(abs(float(text) - x) <= error for text, x in zip(texts, numbers, strict=True))


def _longest(texts: Iterable[str]) -> int:
    return max(map(len, texts), default=0)


def _tidied(text: str) -> str:
    """1.5e-7 for 1.500e-07."""
    mantissa, e, exponent = text.partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}" if e else text
