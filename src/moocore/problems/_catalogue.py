"""Problems by name."""

from inspect import signature

from . import _constrained, _dtlz, _engineering, _zdt
from ._definition import Definition
from ._library_problem import LibraryProblem, as_problem

_DEFINITIONS: tuple[type[Definition], ...] = (
    _zdt.ZDT1,
    _zdt.ZDT2,
    _zdt.ZDT3,
    _zdt.ZDT4,
    _dtlz.DTLZ1,
    _dtlz.DTLZ2,
    _dtlz.DTLZ3,
    _dtlz.DTLZ4,
    _dtlz.DTLZ5,
    _dtlz.DTLZ6,
    _dtlz.DTLZ7,
    _constrained.BNH,
    _constrained.SRN,
    _constrained.TNK,
    _constrained.OSY,
    _constrained.CONSTR,
    _engineering.WeldedBeam,
    _engineering.WeldedBeamRE,
    _engineering.DiscBrake,
    _engineering.TwoBarTruss,
    _engineering.TwoBarTrussMax,
    _engineering.SpeedReducer,
)


def _key(name: str) -> str:
    return "".join(character for character in name.lower() if character not in " -_")


_BY_KEY = {_key(definition.__name__): definition for definition in _DEFINITIONS}


def names() -> list[str]:
    """The names that `get` takes, family by family."""
    return [definition.__name__ for definition in _DEFINITIONS]


def get(name: str, **sizes: int) -> LibraryProblem:
    """The problem of that name, ignoring case, spaces, hyphens and underscores.

    Scalable problems take `n_var=`, and the DTLZ problems also `n_obj=`.
    """
    definition = _find(name)
    scalable = list(signature(definition).parameters)
    built = definition(**{size: sizes[size] for size in scalable if size in sizes})
    # Restating a fixed size is harmless, and lets one loop serve every problem.
    fixed = {"n_var": built.n_var, "n_obj": built.n_obj}
    for size, value in sizes.items():
        if size not in fixed:
            raise TypeError(f"unknown size {size!r}; the sizes are n_var and n_obj")
        if size not in scalable and value != fixed[size]:
            raise ValueError(
                f"{definition.__name__} has {size}={fixed[size]} and cannot take {value!r}; "
                f"leave {size} out"
            )
    return as_problem(definition.__name__, built)


def _find(name: str) -> type[Definition]:
    if not isinstance(name, str):
        raise TypeError(f"name must be a string such as 'ZDT1', not {name!r}")
    key = _key(name)
    if key in _BY_KEY:
        return _BY_KEY[key]
    from difflib import get_close_matches

    near = sorted({_BY_KEY[match].__name__ for match in get_close_matches(key, _BY_KEY, n=4)})
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    raise ValueError(f"unknown problem {name!r}. {hint}moocore.problems.names() lists them all.")
