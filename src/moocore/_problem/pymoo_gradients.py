"""Which gradients a pymoo problem gives.

pymoo has no way to declare them, and a trial call would fall outside the budget, the journal and
the workers. So the problem's code is searched for the keys. One that is named but never set costs
only differences; so does one that is missed.
"""

from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MethodType
from typing import Any

_KEYS = ("dF", "dG", "dH")
_DIFFERENTIATORS = ("AutomaticDifferentiation.do", "ComplexNumberGradient.do")
# pymoo's other wrappers change the values, and pass on the gradients of the old ones.
_SOUND = ("Problem.do", "ConstraintsFromBounds.do", *_DIFFERENTIATORS)
_MOST_FUNCTIONS = 200


def gradients_to_ask(problem: Any, jac: Any) -> tuple[str, ...]:
    """jac=True vouches for gradients that cannot be found, and any other `jac` replaces them."""
    if jac is not True:
        return _given(problem) if jac is None else ()
    if origin(problem, "do") not in (*_SOUND, "") or not hasattr(problem, "do"):
        raise ValueError(
            f"jac is True, but {type(problem).__name__} gives no gradients of its own values; "
            "leave jac out"
        )
    return _KEYS


def _given(problem: Any) -> tuple[str, ...]:
    if origin(problem, "evaluate") != "Problem.evaluate":
        return ()
    do = origin(problem, "do")
    if do in _DIFFERENTIATORS:
        return _KEYS
    if do == "ConstraintsFromBounds.do":
        inner = _given(problem.__object__)
        return tuple(key for key in _KEYS if key in inner or (inner and key == "dG"))
    if do == "Problem.do" and origin(problem, "elementwise_func").startswith("ElementwiseAuto"):
        return _KEYS
    named = _keys_named(problem, "_evaluate" if do == "Problem.do" else "do")
    return tuple(key for key in _KEYS if key in named) if "dF" in named else ()


def origin(problem: Any, name: str) -> str:
    """The qualified name of a method if it is one of pymoo's own, and otherwise nothing."""
    method = getattr(problem, name, None)
    return getattr(method, "__qualname__", "") if _is_pymoos(method) else ""


def _is_pymoos(function: Any) -> bool:
    return (getattr(function, "__module__", None) or "").startswith("pymoo.")


def _keys_named(problem: Any, method: str) -> set[str]:
    """In a method, and in the methods and functions that it names. What it reaches through
    `super()` or another problem is left out, since it may go on to change those values."""
    functions, named = list(_functions([getattr(problem, method, None)])), set[str]()
    for function in functions:  # grows meanwhile, to a limit
        codes = list(_codes(function.__code__))
        for constant in (constant for code in codes for constant in code.co_consts):
            words = constant if isinstance(constant, tuple | frozenset) else (constant,)
            named.update(word for word in words if isinstance(word, str) and word in _KEYS)
        names = [name for code in codes for name in code.co_names]
        for callee in _functions(_reached(problem, function, names)):
            if callee not in functions and len(functions) < _MOST_FUNCTIONS:
                functions.append(callee)
    return named


def _reached(problem: Any, function: FunctionType, names: list[str]) -> Iterator[Any]:
    for name in names:
        yield function.__globals__.get(name)
        yield getattr(type(problem), name, None)  # on the class, so that no property runs
        yield getattr(problem, "__dict__", {}).get(name)
    for cell in function.__closure__ or ():  # as in a decorator
        with suppress(ValueError):  # not assigned yet
            yield cell.cell_contents


def _functions(candidates: Any) -> Iterator[FunctionType]:
    """Without pymoo's own, which name every key."""
    for candidate in candidates:
        function = candidate.__func__ if isinstance(candidate, MethodType) else candidate
        if isinstance(function, FunctionType) and not _is_pymoos(function):
            yield function


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)
