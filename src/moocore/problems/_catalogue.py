"""Problems by name."""

from inspect import signature

from . import (
    _classic,
    _constrained,
    _discrete,
    _dtlz,
    _engineering,
    _nonconvex,
    _omffm,
    _tp,
    _uf,
    _zdt,
)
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
    _uf.UF1,
    _uf.UF2,
    _uf.UF3,
    _uf.UF7,
    _uf.UF8,
    _zdt.Jin2,
    _zdt.Jin3,
    _zdt.Jin4,
    _zdt.Deb513,
    _zdt.Deb521a,
    _zdt.Deb521b,
    _zdt.MOP6,
    _tp.TP1,
    _tp.TP3,
    _tp.TP4,
    _tp.TP5,
    _omffm.P1,
    _omffm.P2,
    _omffm.P3,
    _omffm.P4,
    _omffm.P5,
    _omffm.P6,
    _classic.JOS1,
    _classic.BK1,
    _classic.SP1,
    _classic.PNR,
    _classic.FDS,
    _classic.SD,
    _classic.CL1,
    _classic.IKK1,
    _classic.EX005,
    _classic.EP2,
    _nonconvex.Lovison2,
    _nonconvex.Lovison3,
    _nonconvex.Lovison4,
    _nonconvex.Lovison5,
    _nonconvex.Lovison6,
    _nonconvex.MOP3,
    _nonconvex.MOP5,
    _nonconvex.Shekel,
    _nonconvex.SLCDT1,
    _nonconvex.SLCDT1B,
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
_DISCRETE: tuple[type[Definition], ...] = (
    _discrete.GearTrain,
    _discrete.PressureVessel,
    _discrete.Scallops,
)
_OTHER_NAMES: dict[str, type[Definition]] = {
    "CEC09_1": _uf.UF1,
    "CEC09_2": _uf.UF2,
    "CEC09_3": _uf.UF3,
    "CEC09_7": _uf.UF7,
    "CEC09_8": _uf.UF8,
    "Binh1": _classic.BK1,
    "Dent": _nonconvex.SLCDT1,
}
_UNAVAILABLE = {
    **dict.fromkeys(["al1", "al2", "lp1", "lr1"], "Adhikary, Ansary and Treanta, arXiv:2507.22390"),
    "ge5": "Fliege and Vaz (2016)",
}


def _key(name: str) -> str:
    return "".join(character for character in name.lower() if character not in " -_")


_BY_KEY = {_key(definition.__name__): definition for definition in _DEFINITIONS + _DISCRETE}
_BY_KEY |= {_key(name): definition for name, definition in _OTHER_NAMES.items()}


def names(*, discrete: bool = False) -> list[str]:
    """The names of the continuous problems, which every method takes, family by family. With
    `discrete`, those of the problems that have integer or catalogue variables."""
    return [definition.__name__ for definition in (_DISCRETE if discrete else _DEFINITIONS)]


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
    if key in _UNAVAILABLE:
        raise ValueError(
            f"{key.upper()} is unavailable: the library has no definition of it. It comes from "
            f"{_UNAVAILABLE[key]}; if you have that paper, write it as a moocore.Problem."
        )
    from difflib import get_close_matches

    near = sorted({_BY_KEY[match].__name__ for match in get_close_matches(key, _BY_KEY, n=4)})
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    raise ValueError(f"unknown problem {name!r}. {hint}moocore.problems.names() lists them.")
