"""Problems evaluated by other people's packages: COCO, ParetoBench, pymoo and jMetalPy.

Each package is imported when one of its problems is first built. None has Jacobians.
"""

import json
import re
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from ._library import Definition

RANGES = Path(__file__).parent / "fronts" / "ranges.json"
"""The ideal and nadir points that `bench.peers.make_ranges` writes."""


class BiobjectiveBBOB(Definition):
    """One of COCO's bbob-biobj, as its two single-objective functions, which take batches."""

    source = 'Brockhoff and others, "Using well-understood single-objective functions" (2022)'

    def __init__(self, function, n_var, instance):
        cocoex = import_module("cocoex")
        chosen = f"function_indices:{function} dimensions:{n_var}"
        suite = cocoex.Suite("bbob-biobj", f"instances:{instance}", chosen)
        self.parts = [
            cocoex.BareProblem("bbob", int(part), n_var, int(its_instance))
            for part, its_instance in re.findall(r"bbob_f(\d+)_i(\d+)", suite[0].name)
        ]
        self.bounds = np.tile([-5.0, 5.0], (n_var, 1))

    def values(self, X):
        X, F = np.ascontiguousarray(X), np.empty((len(X), 2))
        if len(X):
            F[:, 0], F[:, 1] = (part(X) for part in self.parts)
        return F

    def extremes(self):
        """The two ends of the true front."""
        return self.values(np.array([part.best_parameter() for part in self.parts]))


class _Joint(Definition):
    """A model that gives objectives and constraints at once, so the last batch is kept."""

    _points = _outputs = None

    def evaluate(self, X):
        """Objectives, and constraints that are feasible when not positive."""
        raise NotImplementedError

    def values(self, X):
        return self._both(X)[0].copy()

    def constraints(self, X):
        return -self._both(X)[1]

    def _both(self, X):
        if not len(X):
            return np.empty((0, self.n_obj)), np.empty((0, self.n_constraints))
        if (points := X.tobytes()) != self._points:
            self._outputs, self._points = self.evaluate(X.copy()), points
        return self._outputs


class FromParetoBench(_Joint):
    def __init__(self, name, **sizes):
        self.model = model = import_module("paretobench").create_problem(name, **sizes)
        self.source, self.bounds = model.reference, model.var_bounds.T
        self.n_obj, self.n_constraints = model.n_objs, model.n_constraints

    def evaluate(self, X):
        # The public call validates a second copy of the population, which doubles the time.
        population = self.model._call(X)
        return population.f, population.g


class FromPymoo(_Joint):
    source = 'Blank and Deb, "pymoo: multi-objective optimization in Python" (2020)'

    def __init__(self, module, name, *settings):
        module = import_module(f"pymoo.problems.{module}")
        self.model = model = getattr(module, name)(*settings)
        self.bounds = np.column_stack([model.xl, model.xu])
        self.n_obj, self.n_constraints = model.n_obj, model.n_ieq_constr

    def evaluate(self, X):
        out = {}
        self.model._evaluate(X, out)
        return tuple(_as_columns(out[key], len(X)) for key in "FG")


class FromJMetal(Definition):
    """An engineering model, whose last objective may be the violation of its constraints."""

    source = 'Tanabe and Ishibuchi, "An easy-to-use real-world problem suite" (2020)'

    def __init__(self, name):
        self.model = model = getattr(import_module("jmetal.problem.multiobjective.re"), name)()
        self.bounds = np.column_stack([model.lower_bound, model.upper_bound])
        self.n_obj = model.number_of_objectives()

    def values(self, X):
        F = np.empty((len(X), self.n_obj))
        for x, f in zip(X.tolist(), F, strict=True):
            self.model.evaluate(SimpleNamespace(variables=x, objectives=f))
        return F


def _as_columns(values, n_points):
    values = np.column_stack(values) if isinstance(values, list) else values
    return np.reshape(values, (n_points, -1))


def _bbob():
    for function in range(1, 56):
        for k, n_var in enumerate((5, 10, 20)):
            instance = 1 + (function + 5 * k) % 15
            build = partial(BiobjectiveBBOB, function, n_var, instance)
            yield f"bbob-f{function:02}-d{n_var:02}", f"bbob-d{n_var:02}", function, build


def _paretobench():
    for family, count in (("CF", 10), ("CTP", 7), ("WFG", 9)):
        for k in range(1, count + 1):
            yield f"{family}{k}", family, k, partial(FromParetoBench, f"{family}{k}")
    for k in range(1, 10):
        yield f"WFG{k}-m3", "WFG", k, partial(FromParetoBench, f"WFG{k}", m=3)
    for k, name in enumerate(("KUR", "ZDT6"), 1):
        yield name, "classic", k, partial(FromParetoBench, name)
    yield "WATER", "engineering", 2, partial(FromParetoBench, "WATER")


def _pymoo():
    yield "Carside", "engineering", 1, partial(FromPymoo, "multi.carside", "Carside")
    for k in range(1, 15):
        yield f"MW{k}", "MW", k, partial(FromPymoo, "multi.mw", f"MW{k}")
    # The eighth setting makes each of the three kinds of difficulty middling. The count starts
    # at two so that the families of odd size do not all favour the same half.
    for k in range(1, 10):
        yield f"DASCMOP{k}", "DASCMOP", k + 1, partial(FromPymoo, "multi.dascmop", f"DASCMOP{k}", 8)
    for k, name in enumerate(("C1DTLZ3", "C2DTLZ2", "C3DTLZ4", "DC1DTLZ3", "DC2DTLZ1", "DC3DTLZ1")):
        module = "many.dcdtlz" if name.startswith("DC") else "many.cdtlz"
        yield name, "C-DTLZ", k + 1, partial(FromPymoo, module, name)


def _jmetal():
    for k, name in enumerate(("RE34", "RE37", "RE42", "RE41"), 1):
        yield name, "engineering", k, partial(FromJMetal, name)


OUTSIDE = {name: entry for name, *entry in (*_bbob(), *_paretobench(), *_pymoo(), *_jmetal())}
"""For each name: its family, its function's number there, and what builds it."""


@cache
def outside_definition(name):
    return OUTSIDE[name][-1]()


def outside_extremes(name):
    """Points that span the ranges of the true or best-known front."""
    stored = json.loads(RANGES.read_text()).get(name)
    if stored is None:  # COCO's follow from its two optima
        return outside_definition(name).extremes()
    return np.array([stored["ideal"], stored["nadir"]])
