"""Meeting the linear constraints, which are known, and so cost no evaluations."""

import time

import numpy as np

from ..._arrays import Floats
from ..._evaluation.evaluator import Evaluator
from ..region import Region, products
from .walks import Terrain, Walkers, walk

RUNGS = 2  # places to either side, since a projection has done the rest
_STEPS, _HARDNESS = 6, 100.0
_ROUNDING = 1e-12  # of a row's terms
_NODES = 20_000  # a limit that, unlike one on time, leaves the result to the seed


def mending_steps(rows: Region, Z: Floats, ladders: Floats, rng: np.random.Generator) -> Floats:
    """The offset from each point after the fewest steps that meet the `rows`, if a short walk does.

    A random merit decides among the steps that mend, so that no variable is always the one.
    """
    count, n = Z.shape
    terms = products(np.abs(Z).max(axis=0)[None] + rows.width, np.abs(rows.A)) + 1e-300
    terrain = Terrain(
        np.column_stack([np.zeros(count), (products(Z, rows.A) - rows.b) / terms]),
        np.dstack([rng.normal(size=Z.shape), np.tile(rows.A.T / terms, (count, 1, 1))]),
        np.empty((count, n, n, 0)),
        np.append(False, rows.equal),
        _ROUNDING,
    )
    each, ones = np.arange(count, dtype=np.intp), np.ones((count, 1))
    hardness, tenures = np.full(count, _HARDNESS), np.full(count, _STEPS, np.intp)
    offsets, V = walk(
        terrain, Walkers(each, ladders, ones, np.inf * ones, hardness, tenures), _STEPS
    )
    excess = np.where(terrain.equal, np.abs(V), V)[..., 1:].max(axis=2, initial=_ROUNDING)
    return offsets[each, excess.argmin(axis=1)]


def some_solution(evaluator: Evaluator) -> Floats:
    """The user's x as one row, or no row if none was found.

    A catalogue becomes a switch for each value, of which one is on.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import block_diag, csr_array

    variables, model, grid = evaluator.variables, evaluator.model, evaluator.variables.grid
    assert grid is not None
    listed = {int(grid.columns[k]): values for k, values in grid.catalogues.items()}
    blocks = [listed.get(i, np.ones(1))[None] for i in range(model.n)]
    owners = np.repeat(np.arange(model.n), [block.size for block in blocks])
    to_x, switches = csr_array(block_diag(blocks)), np.isin(owners, [*listed])
    rows = [
        LinearConstraint(csr_array(c.matrix) @ to_x, *c.limits(c.matrix.shape[0]))
        for c in model.constraints
        if c.matrix is not None
    ]
    rows += [LinearConstraint(1.0 * (owners == i), 1, 1) for i in listed]
    lb, ub = variables.lb[owners], variables.ub[owners]
    found = milp(
        np.zeros(len(owners)),
        integrality=np.isin(owners, grid.columns),
        bounds=Bounds(np.where(switches, 0, lb), np.where(switches, 1, ub)),
        constraints=rows,
        options={"node_limit": _NODES, "time_limit": max(evaluator.deadline - time.monotonic(), 0)},
    ).x
    return np.empty((0, model.n)) if found is None else (to_x @ found)[None]
