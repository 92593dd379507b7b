"""Every problem of the suite has a name from which another process can build it again."""

import re
from ast import literal_eval

from ._copies import rescaled, rotated, shifted, tilted
from ._families import FAMILIES
from ._library import as_problem, problems
from ._outside import OUTSIDE, outside_definition

_COPIERS = {"shift": shifted, "units": rescaled, "rotate": rotated, "tilt": tilted}


def problem(name):
    """The problem called, say, "ZDT1" or "DTLZ2(n_var=8,n_obj=4)+tilt1+shift1+units2".

    The first word is a library problem or one of `FAMILIES`, with its settings in brackets;
    each suffix makes a copy with that seed, from left to right. A name in `OUTSIDE` stands alone.
    """
    if name in OUTSIDE:
        return as_problem(name, outside_definition(name))
    head, *suffixes = name.split("+")
    family, _, listed = head.rstrip(")").partition("(")
    settings = {key: literal_eval(value) for key, value in re.findall(r"(\w+)=([^,]+)", listed)}
    if family in FAMILIES:
        built = as_problem(head, FAMILIES[family](**settings))
    else:
        built = as_problem(head, problems.get(family, **settings)._definition)
    for suffix in suffixes:
        match = re.fullmatch(rf"({'|'.join(_COPIERS)})(\d+)", suffix)
        if match is None:
            raise ValueError(f"{suffix!r} in {name!r} is not one of {list(_COPIERS)} with a seed")
        built = _COPIERS[match[1]](built, int(match[2]))
    return built
