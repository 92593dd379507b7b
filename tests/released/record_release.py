"""Record what a release promises. With that release installed, from the repository's root:

    PYTHONPATH=tests/helpers python tests/released/record_release.py NAME

This writes NAME.json and NAME.pickle to `samples/`. They are never changed afterwards. Use the
oldest NumPy that is supported: newer ones read its pickles, but it cannot read theirs.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import re
import sys
from pathlib import Path

import numpy as np
from two_bowls import BOX, bowls, bowls_jacobian

import moocore
from moocore._cli import main
from moocore._methods import NAMES, find_method

SAMPLES = Path(__file__).parent / "samples"


def public_objects():
    """Each public name with what it stands for, down to the members of classes."""
    for prefix, module in (("", moocore), ("problems.", moocore.problems)):
        for name in module.__all__:
            value = getattr(module, name)
            yield prefix + name, value
            if inspect.isclass(value):
                fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
                for member in sorted({*dir(value), *(field.name for field in fields)}):
                    if not member.startswith("_") or member == "__call__":
                        yield f"{prefix}{name}.{member}", getattr(value, member, None)


def parameters(value):
    """The kind and default of each, in order; None for what is not called."""
    if not (inspect.isfunction(value) or inspect.isclass(value)):
        return None
    return {
        name: p.kind.name + ("" if p.default is p.empty else f" = {p.default!r}")
        for name, p in inspect.signature(value).parameters.items()
    }


def flags(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return sorted(set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text.getvalue(), re.MULTILINE)))


def interface():
    return {
        "names": {name: parameters(value) for name, value in public_objects()},
        "flags": {command: flags(*command.split()) for command in ("", "solve", "problems")},
        "options": {name: dataclasses.asdict(find_method(name).options()) for name in NAMES},
    }


def objects():
    """What users pickle, each beside plain data that says what it held."""
    problem = moocore.Problem(
        bowls,
        [0.5, -1.0],
        bounds=BOX,
        constraints={"type": "ineq", "fun": np.min},
        jac=bowls_jacobian,
        name="bowls",
        variable_names=["u", "v"],
        objective_names=["near", "far"],
    )
    result = moocore.minimize(problem, method="omffm", n_points=6, seed=0)
    library = [moocore.problems.get(name) for name in moocore.problems.names()]
    inside = [p.bounds @ [0.63, 0.37] for p in library]
    return {
        "problem": (problem, dict(vars(problem))),
        "result": (result, dict(vars(result))),
        "library": [(p, x, p.fun(x)) for p, x in zip(library, inside, strict=True)],
        "hypervolume": moocore.Hypervolume([4.0, 0.0], maximize=[False, True]),
        "callables": {
            name: value for name, value in public_objects() if parameters(value) is not None
        },
    }


if __name__ == "__main__":
    stem = SAMPLES / sys.argv[1]
    Path(f"{stem}.json").write_text(json.dumps(interface(), indent=1) + "\n")
    Path(f"{stem}.pickle").write_bytes(pickle.dumps(objects(), protocol=4))
