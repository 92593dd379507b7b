"""Where points may be asked for: a box in z, cut by the linear constraints, which are known."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.conversion import as_array
from .._evaluation.evaluator import FEASIBLE, Evaluator, Stop
from .._kernels.search.qp.alarm import OutOfTime
from .._kernels.search.qp.batch import solve_each

_ROUNDING = 1e-13  # of a constraint's terms: so far outside, a point still obeys it
_INSIDE = 1e-14  # of them: where a projection aims
_FLOATS = 1 << 21  # for the copies of A in one batch of projections
_NEAR_FACE = 0.05
_GROWTH = 2.0  # widths added beyond a face that the front comes near
_WIDEST = 1e12  # in z, the most to which an open region grows


def products(Z: Floats, A: Floats) -> Floats:
    """Z A', without BLAS, whose rounding depends on its threads."""
    return np.einsum("pn,rn->pr", Z, A)


@dataclass(frozen=True)
class Region:
    """low <= z <= high and A z <= b, with equality in the `equal` rows. t is z in the unit box.

    The box may grow as far as `lower` and `upper`.
    """

    low: Floats
    high: Floats
    A: Floats
    b: Floats
    equal: Mask
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, evaluator: Evaluator) -> "Region":
        """The frame's region. Variables in linear constraints are never logarithmic."""
        variables, model = evaluator.variables, evaluator.model
        linear = [c for c in model.constraints if c.matrix is not None]
        limits = [np.array(c.limits(c.matrix.shape[0])) for c in linear if c.matrix is not None]
        origin = variables.lb.copy()
        origin[variables.free] = variables.offset
        matrix = as_array(model.matrix)
        lower, upper = np.hstack([np.empty((2, 0)), *limits]) - products(origin[None], matrix)
        A, equal = matrix[:, variables.free] * variables.scale, lower == upper
        A, b = np.concatenate([A, -A]), np.concatenate([upper, np.where(equal, np.inf, -lower)])
        equal = np.concatenate([equal, equal])
        # A row of fixed variables alone is kept only if it rules everything out.
        kept = (b < np.inf) & (A.any(axis=1) | (np.where(equal, np.abs(b), -b) > FEASIBLE))
        rows = A[kept], b[kept], equal[kept]
        low, high = variables.sample_lower, variables.sample_upper
        lower = np.maximum(variables.lower, low - _WIDEST)
        return cls(low, high, *rows, lower, np.minimum(variables.upper, high + _WIDEST))

    def within(self, low: Floats, high: Floats) -> "Region":
        return replace(self, low=np.maximum(low, self.lower), high=np.minimum(high, self.upper))

    def widened(self, share: float) -> "Region":
        return self.within(self.low - share * self.width, self.high + share * self.width)

    def reaching_beyond(self, Z: Floats) -> "Region":
        """Wider towards each face that Z has come near, as far as the bounds allow."""
        T, width = self.to_unit(Z), _GROWTH * self.width
        low, high = T.min(axis=0) < _NEAR_FACE, T.max(axis=0) > 1 - _NEAR_FACE
        return self.within(self.low - low * width, self.high + high * width)

    @property
    def centre(self) -> Floats:
        return (self.low + self.width / 2)[None]

    @property
    def width(self) -> Floats:
        return self.high - self.low

    def to_unit(self, Z: Floats) -> Floats:
        return (Z - self.low) / self.width

    def from_unit(self, T: Floats) -> Floats:
        """Exactly on the faces where T is."""
        return np.where(T >= 1, self.high, self.low + self.width * np.maximum(T, 0.0))

    def unit_constraints(self) -> tuple[Floats, Floats]:
        """A and b for t, in rows of unit length."""
        A, b = self.A * self.width, self.b - products(self.low[None], self.A)[0]
        lengths = np.sqrt((A**2).sum(axis=1))
        return A / lengths[:, None], b / lengths

    def holds(self, Z: Floats) -> Mask:
        """Which points are in the box."""
        return np.asarray(((self.low <= Z) & (self.high >= Z)).all(axis=1))

    def least_violating(self) -> tuple[Floats, float]:
        """A point within the bounds, as one row, at which the largest violation is least, and
        that violation."""
        from scipy.optimize import linprog

        A, b = (np.concatenate([rows, -rows[self.equal]]) for rows in (self.A, self.b))
        bounds = np.column_stack([np.append(self.lower, 0), np.append(self.upper, np.inf)])
        bounds[np.abs(bounds) > _WIDEST / 2] *= np.inf
        cost = np.append(0 * self.low, 1)
        found = linprog(cost, np.column_stack([A, -np.ones(len(A))]), b, bounds=bounds).x
        if found is None:
            return self.centre, 0.0
        return np.clip(found[None, :-1], self.lower, self.upper), float(found[-1])

    def obeys(self, Z: Floats) -> Mask:
        excess, terms = self._excess(Z)
        met = np.where(self.equal, np.abs(excess), excess) <= _ROUNDING * terms
        return np.asarray(met.all(axis=1))

    def project(self, Z: Floats, deadline: float, held: Mask | bool = False) -> Floats:
        """The nearest points of the region, without moving the `held` variables. Rows for which
        none was found do not `obey`."""
        Z = np.clip(Z, self.low, self.high)
        if len(self.A) == 0:
            return Z
        # The second pass mends what the first, whose tolerance follows its step, has left.
        for _ in range(2):
            outside, most = np.flatnonzero(~self.obeys(Z)), max(_FLOATS // self.A.size, 1)
            for start in range(0, len(outside), most):
                rows = outside[start : start + most]
                none = np.empty((len(rows), 0, Z.shape[1]))
                Z[rows] = self.step(Z[rows], none, none[:, :, 0], deadline, held)
        return Z

    def admit(self, Z: Floats, deadline: float) -> Floats:
        """The projections that were found."""
        Z = self.project(Z, deadline)
        return Z[self.obeys(Z)]

    def step(
        self, Z: Floats, normals: Floats, room: Floats, deadline: float, held: Mask | bool = False
    ) -> Floats:
        """Z after the shortest steps d, in t, into the region with normals d <= room."""
        excess, terms = self._excess(Z)
        A = self.A * self.width
        if np.any(held):  # they may leave no inside, and a row of them alone is not ours to mend
            excess, terms = np.where(A[:, np.logical_not(held)].any(axis=1), excess, 0.0), 0 * terms
        slack = np.hstack([-excess - _INSIDE * terms * ~self.equal, excess[:, self.equal]])
        A = np.concatenate([A, -A[self.equal]])
        normals = np.concatenate([np.broadcast_to(A, (len(Z), *A.shape)), normals], axis=1)
        lengths = np.maximum(np.sqrt((normals**2).sum(axis=2)), 1e-300)
        room, T = np.hstack([slack, room]) / lengths, self.to_unit(Z)
        size = np.clip(-room.min(axis=1, keepdims=True), 1e-12, 1.0)
        box = np.where(held, 0.0, [-T / size, (1 - T) / size])
        arrays = 0 * T, normals / lengths[..., None], room / size, *box
        G, A, b, lower, upper = map(np.ascontiguousarray, arrays)
        try:
            D = solve_each(G, A, b, lower, upper, None, deadline)[0]
        except OutOfTime:
            raise Stop("max_time") from None
        return np.clip(Z + size * D * self.width, self.low, self.high)

    def _excess(self, Z: Floats) -> tuple[Floats, Floats]:
        terms = products(np.abs(Z) + 1e-3 * self.width, np.abs(self.A)) + np.abs(self.b)
        return products(Z, self.A) - self.b, terms
