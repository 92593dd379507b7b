"""The Jacobian of all the values as one sparse matrix, from wherever each row comes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._arrays.sparse import LARGE_MATRIX, Matrix
from ..._kernels.evaluation.entries import Rows
from ..differences import Differences
from ..evaluator import STEEPEST, Evaluator, Stop
from ..grouped import GroupedDifferences
from ..outputs import OutputError
from .mending import mended
from .packing import NOTHING, Entries, PackedTask, Pattern, nonzeros, stored_entries, unpacked
from .tasks import paired_jacobians, separate_jacobians

_INWARDS = 1e-8  # in z: from here an undefined slope is taken instead, as at 0 times infinity


@dataclass
class _Block:
    """A matrix of slopes in x. Row `sources[k]`, times `signs[k]`, is that of value `rows[k]`."""

    rows: Indices
    sources: Indices
    signs: Floats
    pattern: Pattern = field(default_factory=Pattern)


class SparseSlopes:
    """Slopes in z, as `Evaluator.jacobians` has them, but only at the places of `pattern`.

    That is replaced by a larger one whenever a new entry appears. The first look is at Z, which
    should be no special point. `differenced` marks the rows that take a call for each variable.
    """

    pattern: Rows

    def __init__(self, evaluator: Evaluator, Z: Floats):
        self._evaluator, self._full = evaluator, evaluator.model.n
        layout = evaluator.layout
        self.places: dict[tuple[int, int], _Block] = _blocks_by_place(evaluator)
        self._carried = self._carried_parts()
        self._tasks = list(self._packed_tasks())
        self._given: dict[tuple[int, int], _Block] | None = None
        self._settle_sources(evaluator.variables.to_user(Z))
        self.differenced = np.zeros(layout.size, bool)
        for differences, _ in self._differences:
            self.differenced[differences.route.rows] = type(differences) is Differences
        self._known: list[Floats] = []
        self._frame: Any = None

    @property
    def needs_values(self) -> bool:
        return bool(self._differences or self._carried)

    @property
    def calls_fun(self) -> bool:
        """Whether some Jacobians came with the values, but were too large to keep."""
        return any(task.calls_fun for task, _ in self._tasks)

    @property
    def entries(self) -> int:
        """How many slopes may be nonzero, as far as is known."""
        self._compose()
        unknown = self.differenced[self.pattern.rows]
        return int(np.count_nonzero(~unknown) + self.differenced.sum() * self.pattern.width)

    def cost(self, central: bool) -> int:
        """Evaluations of `fun` that one Jacobian takes."""
        n = self._evaluator.variables.n
        costs = [n * d.cost(central) for d, _ in self._differences if d.task.calls_fun]
        return sum(costs) + self.calls_fun

    def at(self, Z: Floats, V: Floats, central: bool, wanted: Mask | None = None) -> Floats:
        """A row of slopes for each point; NaN where there is none to be had. Differences are
        taken only for rows that are `wanted`."""
        evaluator = self._evaluator
        if len(Z) * self.cost(central) > evaluator.remaining and wanted is None:
            raise Stop("max_evals")
        J, failed = self._slopes(Z, V, central, wanted)
        if np.isfinite(J).all() and not failed.any():
            return J
        steep = STEEPEST * evaluator.sizes[self.pattern.rows]
        J, pattern = np.where(np.isinf(J), np.sign(J) * steep, J), self.pattern
        spoiled = np.flatnonzero(failed | np.isnan(J).any(axis=1))
        if len(spoiled):
            Z = evaluator.variables.step_within(Z[spoiled], np.full(Z.shape[1], _INWARDS))
            inside = self._slopes(Z, evaluator.values(Z), central, wanted, mend=True)[0]
            J = self.restated(J, pattern)
            undefined = np.isnan(J[spoiled]) | failed[spoiled, None]
            J[spoiled] = np.where(undefined, np.where(np.isinf(inside), np.nan, inside), J[spoiled])
        return J

    def restated(self, J: Floats, pattern: Rows) -> Floats:
        """Slopes that were taken in an earlier `pattern`, in the present one."""
        if pattern is self.pattern:
            return J
        old, new = (p.rows * p.width + p.columns for p in (pattern, self.pattern))
        grown = np.zeros((*J.shape[:-1], len(new)))
        grown[..., np.searchsorted(new, old)] = J
        return grown

    def matrices(
        self, Z: Floats, V: Floats, central: bool, wanted: Mask | None = None
    ) -> list[Matrix]:
        from scipy.sparse import csr_array

        J, pattern = self.at(Z, V, central, wanted), self.pattern
        shape = pattern.height, pattern.width
        return [csr_array((slopes, pattern.columns, pattern.pointers), shape) for slopes in J]

    def _carried_parts(self) -> list[tuple[_Block, slice]]:
        """The Jacobians that lie in a row of values."""
        layout, shapes = self._evaluator.layout, self._evaluator.model.values.shapes
        assert shapes is not None
        parts, start = [], layout.size
        for part, shape in enumerate(shapes[0][3:]):
            size = int(np.prod(shape))
            if size and (0, part) in self.places:
                parts.append((self.places[0, part], slice(start, start + size)))
            start += size
        return parts

    def _packed_tasks(self) -> Iterator[tuple[PackedTask, list[tuple[int, int]]]]:
        """Each task, with the call and part of the values that its matrices belong to."""
        model, layout = self._evaluator.model, self._evaluator.layout
        tasks = [separate_jacobians(model, layout.count)] if model.differentiated else []
        left_out = layout.count(0, 1) + layout.count(0, 2) if len(self._carried) == 1 else 0
        if left_out * model.n >= LARGE_MATRIX:
            tasks.append(paired_jacobians(model, layout.count))
        return ((task, task.places) for task in tasks)

    def _settle_sources(self, X: Floats) -> None:
        """See which Jacobians are given. The other rows need differences."""
        evaluator = self._evaluator
        carried = [block for block, _ in self._carried]
        self._given, tasks = {}, []
        for task, places in self._tasks:
            matrices = unpacked(evaluator.complete(task, X)[0], len(places))
            before = len(self._given)
            for place, entries in zip(places, matrices or [NOTHING] * len(places), strict=True):
                block = self.places.get(place)
                if entries is not None and block and not any(block is c for c in carried):
                    self._given[place] = block
                    block.pattern.values(*entries)
            tasks += [(task, places)] * (len(self._given) > before)
        self._tasks = tasks
        linear = _linear_block(evaluator)
        self._linear = linear[1]
        self._blocks = [linear[0], *carried, *self._given.values()]
        missing = np.ones(evaluator.layout.size, bool)
        for block in self._blocks:
            missing[block.rows] = False
        plan = evaluator.plan_differences(np.flatnonzero(missing))
        self._differences = [(d, _own_block(d.route.rows)) for d in plan]
        self._blocks += [block for _, block in self._differences]
        for differences, block in self._differences:
            if isinstance(differences, GroupedDifferences):
                keys = self._grouped_keys(differences)
                block.pattern.values(keys, keys)

    def _grouped_keys(self, differences: GroupedDifferences) -> Floats:
        free = self._evaluator.variables.free
        return differences.rows * float(self._full) + free[differences.columns]

    def _slopes(
        self, Z: Floats, V: Floats, central: bool, wanted: Mask | None, *, mend: bool = False
    ) -> tuple[Floats, Mask]:
        """Also the points at which a whole matrix failed: an empty pattern has no place for NaN."""
        variables = self._evaluator.variables
        X = variables.to_user(Z)
        found = list(self._entries(X, V, central, wanted))
        for k in range(len(found) - len(self._differences)) if mend else ():
            rows, points = self._blocks[1 + k].rows, zip(X, V, found[k], strict=True)
            found[k] = [mended(self._evaluator, rows, *point) for point in points]
        for _ in range(2):  # again if a later point has made a pattern grow
            parts = [
                [None if entries is None else block.pattern.values(*entries) for entries in points]
                for block, points in zip(self._blocks[1:], found, strict=True)
            ]
            if not self._compose():
                break
        J = np.empty((len(Z), len(self._gather)))
        for p, slopes in enumerate(J):
            values = [
                np.full(len(keys), np.nan) if part[p] is None else part[p]
                for keys, part in zip(self._known[1:], parts, strict=True)
            ]
            np.concatenate([self._linear, *values]).take(self._gather, out=slopes, mode="clip")
        J *= self._factors
        if variables.any_logarithmic:
            J *= np.where(variables.logarithmic, X[:, variables.free], 1)[:, self.pattern.columns]
        return J, np.array([any(part[p] is None for part in parts) for p in range(len(Z))], bool)

    def _entries(
        self, X: Floats, V: Floats, central: bool, wanted: Mask | None
    ) -> Iterator[list[Entries | None]]:
        """For each block but the linear one, its entries at each point, or None for a failure."""
        evaluator, given = self._evaluator, self._given or {}
        for _, columns in self._carried:
            yield [nonzeros(row) for row in V[:, columns]]
        for task, places in self._tasks:
            points = [unpacked(row, len(places)) for row in evaluator.complete(task, X)]
            for k, place in enumerate(places):
                if place in given and any(point and point[k] is None for point in points):
                    label = evaluator.model.values.calls[place[0]].labels[place[1]]
                    raise OutputError(f"the Jacobian of {label} is missing; give it every time")
                if place in given:
                    yield [None if point is None else point[k] for point in points]
        free, scale = evaluator.variables.free, evaluator.variables.scale
        for differences, block in self._differences:
            settings = X, V, evaluator.relative_noise, central
            if wanted is not None and not wanted[block.rows].any():
                yield [NOTHING] * len(X)
            elif isinstance(differences, GroupedDifferences):
                keys, slopes = self._grouped_keys(differences), differences.slopes(*settings)
                yield [(keys, row) for row in slopes / scale[differences.columns]]
            else:
                blocks = [(J, *np.nonzero(J)) for J in differences.block(*settings)]
                yield [
                    (block.rows[i] * float(self._full) + free[j], J[i, j] / scale[j])
                    for J, i, j in blocks
                ]

    def _compose(self) -> bool:
        """Bring the pattern and the factors up to date. Returns whether the pattern changed."""
        variables, known = self._evaluator.variables, [b.pattern.keys for b in self._blocks]
        changed = [*map(id, known)] != [*map(id, self._known)]
        if changed:
            self._known = known
            starts = np.cumsum([0, *map(len, known)])
            parts = [self._places_of(*pair) for pair in zip(self._blocks, starts, strict=False)]
            rows, columns, gather, signs = map(np.concatenate, zip(*parts, strict=True))
            number = np.full(self._full, -1, np.intp)
            number[variables.free] = np.arange(variables.n)
            order = np.argsort(rows, kind="stable")
            order = order[number[columns[order]] >= 0]
            size = self._evaluator.layout.size
            self.pattern = Rows(rows[order], number[columns[order]], size, variables.n)
            self._gather, self._signs = gather[order], signs[order]
        if changed or self._frame is not variables.frame:
            self._frame = variables.frame
            self._factors = self._signs * variables.scale[self.pattern.columns]
        return changed

    def _places_of(self, block: _Block, start: int) -> tuple[Indices, Indices, Indices, Floats]:
        """The row, variable, index among all the blocks' values, and sign of each slope."""
        sources, columns = np.divmod(block.pattern.keys.astype(np.intp), self._full)
        first = np.searchsorted(sources, block.sources)
        counts = np.searchsorted(sources, block.sources, "right") - first
        taken = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return block.rows.repeat(counts), columns[taken], start + taken, block.signs.repeat(counts)


def _own_block(rows: Indices) -> _Block:
    return _Block(rows, rows, np.ones(len(rows)))


def _blocks_by_place(evaluator: Evaluator) -> dict[tuple[int, int], _Block]:
    """A block for each array that the user's functions return."""
    origins = evaluator.layout.origins
    calls, parts, indices = np.array([origin.place for origin in origins], np.intp).T
    signs, blocks = np.array([origin.sign for origin in origins]), {}
    for call, part in dict.fromkeys(zip(calls.tolist(), parts.tolist(), strict=True)):
        rows = np.flatnonzero((calls == call) & (parts == part))
        blocks[call, part] = _Block(rows, indices[rows], signs[rows])
    return blocks


def _linear_block(evaluator: Evaluator) -> tuple[_Block, Floats]:
    route, matrix = evaluator.layout.linear, evaluator.model.matrix
    block = _Block(route.rows, route.columns, route.sign)
    entries = nonzeros(matrix) if isinstance(matrix, np.ndarray) else stored_entries(matrix)
    return block, block.pattern.values(*entries)
