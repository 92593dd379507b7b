"""The first points of a run, which also give the first guess at its scales, and later blends."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Indices
from .._evaluation.evaluator import Stop
from .._evaluation.points import Points
from .._kernels.pointsets.extents import ranges
from .local.choice import choose_solver
from .run import Run
from .scaling.framing import frame_from_start
from .scaling.sample import calibrate
from .scaling.sentinels import learn_sentinels

_LEAST_SAMPLE = 12  # scales need a few points apart from the user's own
_LEAST_WORKING = 4
_RETRIES = 6
_SHELLS, _PER_SHELL, _SHELL_RATIO = 20, 3, 8.0


def strata(rng: np.random.Generator, count: int, columns: int) -> Indices:
    """The cells of a Latin hypercube: each column has 0 to count - 1, in an order of its own."""
    # Importing scipy.stats.qmc for this would take longer than most solves.
    return rng.permuted(np.arange(count)[None].repeat(columns, 0), axis=1).T


def latin_hypercube(run: Run, count: int) -> Floats:
    variables = run.evaluator.variables
    unit = (strata(run.rng, count, variables.n) + run.rng.random((count, variables.n))) / count
    width = variables.sample_upper - variables.sample_lower
    return np.ascontiguousarray(variables.sample_lower + width * unit)


def first_sample(
    run: Run, count: int, draw: Callable[[Run, int], Floats] = latin_hypercube
) -> Floats:
    """What `first_points` evaluates beside the starts."""
    starts = run.evaluator.variables.starts
    return draw(run, max(count - (0 if starts is None else len(starts)), _LEAST_SAMPLE))


def first_points(
    run: Run, count: int, draw: Callable[[Run, int], Floats] = latin_hypercube
) -> tuple[Points, Points]:
    """Evaluate the starts and a sample, about `count` in all, and calibrate on them.

    Returns the two groups without their failed points. One of them is not empty.
    """
    evaluator = run.evaluator
    given = evaluator.variables.starts
    if given is None:
        given = np.empty((0, evaluator.variables.n))
    points = evaluator.points(np.concatenate([given, first_sample(run, count, draw)]))
    size = len(points) - len(given)
    starts, sample = points[: len(given)], points[len(given) :]
    if run.findings.reframed and points.finite.any():
        return starts[starts.finite], sample[sample.finite]
    starts, sample = _working(run, starts, sample, sample)
    run.findings.troubled = 2 * len(sample) < size
    if not _is_telling(sample):
        run.findings.troubled = True
        starts, sample = _look_closer(run, starts, sample, max(count, 512), size)
    enough = len(sample) >= _LEAST_WORKING
    calibrate(run, sample if enough else Points.join([starts, sample]))
    first = not run.findings.solver_chosen
    choose_solver(run, (sample or starts)[:1])
    if first and run.sparse and _reframe(run, starts):
        return first_points(run, count, draw)
    return starts, sample


def chosen_starts(run: Run, count: int, draw: Callable[[Run, int], Floats]) -> Points:
    """The working rows of x0 if it has rows; otherwise x0 and a sample, `count` in all."""
    only_given = run.evaluator.variables.starts_are_rows
    given, sample = first_points(run, 0 if only_given else count, draw)
    return given if only_given and len(given) else Points.join([given, sample])[:count]


def blends(run: Run, parents: Floats) -> Points:
    """A random mean of each group in `parents`, a (points, group, n) array of z."""
    variables, (count, size, _) = run.evaluator.variables, parents.shape
    Z = np.einsum("pk,pkn->pn", run.rng.dirichlet(np.ones(size), count), parents)
    return run.evaluator.points(np.clip(Z, variables.lower, variables.upper))


def _reframe(run: Run, starts: Points) -> bool:
    """Suit a large sparse model's frame to its start, or else to the point nearest to zero."""
    start = starts[:1] or run.evaluator.points(nearest_to_zero(run))
    frame = frame_from_start(run, start) if start.finite.all() else None
    if frame is not None:
        run.set_frame(frame, start[:0])
    return frame is not None


def nearest_to_zero(run: Run) -> Floats:
    variables = run.evaluator.variables
    return variables.from_user(np.clip(0.0, variables.lb, variables.ub)[None])


def _working(run: Run, starts: Points, sample: Points, scattered: Points) -> tuple[Points, Points]:
    """The two groups without failures, sentinels among the `scattered` points included."""
    groups = [group if group.finite.all() else group[group.finite] for group in (starts, sample)]
    if len(groups[1]) and len(scattered):
        others = np.concatenate([group.F for group in groups if len(group)])
        if learn_sentinels(run, scattered.F, others):
            for group in groups:
                run.evaluator.strike_sentinels(group.V)
            groups = [group[group.finite] for group in groups]
    return groups[0], groups[1]


def _is_telling(sample: Points) -> bool:
    """One value alone cannot tell an objective's spread from its offset."""
    return len(sample) >= _LEAST_WORKING and bool(np.less(*ranges(sample.F)).all())


def _look_closer(
    run: Run, starts: Points, sample: Points, most: int, size: int
) -> tuple[Points, Points]:
    """Where the model works may be a tiny part of the box, so look at every distance from the
    likeliest places, x0 and zero. Failing that, draw larger samples."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    places = (
        [nearest_to_zero(run)]
        if variables.starts is None
        else [variables.starts[:1], nearest_to_zero(run)]
    )
    scattered = sample[sample.finite] if evaluator.ready else None
    for retry in range(len(places) + _RETRIES):
        if retry < len(places):
            drawn = _shells(run, places[retry])
        else:
            size = min(2 * size, most)
            drawn = evaluator.points(latin_hypercube(run, size))
        if not drawn.finite.any():
            continue
        # Until something works, a point has no columns for its values.
        starts = starts if len(starts) else drawn[:0]
        sample = Points.join([sample, drawn]) if len(sample) else drawn
        starts, sample = _working(run, starts, sample, scattered or drawn[:0])
        if _is_telling(sample) or retry >= len(places) - 1:
            break
    if len(starts) + len(sample) == 0:
        raise Stop("stalled")
    if len(sample) < _LEAST_WORKING:
        drawn = _shells(run, (sample or starts).Z[:1])
        sample = Points.join([sample, drawn[drawn.finite]])
    return starts, sample


def _shells(run: Run, centre: Floats) -> Points:
    """Points ever closer to `centre`, until enough of them work and differ."""
    shells = []
    for shell in range(1, _SHELLS + 1):
        steps = latin_hypercube(run, _PER_SHELL) - centre
        drawn = run.evaluator.points(centre + steps / _SHELL_RATIO**shell)
        if drawn.finite.any():
            shells.append(drawn[drawn.finite])
            ordered = np.sort(np.concatenate([points.F for points in shells]), axis=0)
            if np.count_nonzero(np.diff(ordered, axis=0), axis=0).min() >= 2 * _LEAST_WORKING:
                break
    return Points.join(shells) if shells else drawn
