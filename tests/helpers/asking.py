"""Ways of driving an `Optimizer` to its end, each of which must give `minimize`'s result."""

import numpy as np
from two_bowls import BOX, bowls

import moocore

SMALL = {"bounds": BOX, "n_points": 6, "seed": 0, "max_evals": 60}


def optimizer(x0=None, **arguments):
    return moocore.Optimizer(x0, **SMALL | arguments)


def expected(fun=bowls, x0=None, **arguments):
    return moocore.minimize(fun, x0, **SMALL | {"vectorized": True} | arguments)


def pieces(X, rng):
    """The rows of X, shuffled and cut into up to three pieces."""
    cuts = np.sort(rng.integers(0, len(X) + 1, 2))
    return [piece for piece in np.split(rng.permutation(X), cuts) if len(piece)]


def finish(asker, fun=bowls):
    while len(X := asker.ask()):
        asker.tell(X, fun(X))
    return asker.result()


def finish_shuffled(asker, fun=bowls):
    rng = np.random.default_rng(1)
    while len(X := asker.ask()):
        for piece in pieces(X, rng):
            asker.tell(piece, fun(piece))
            asker.result()
    return asker.result()


def finish_restarting(make, fun=bowls):
    """Every call goes to a new `Optimizer`, and the one before it is simply dropped."""
    rng = np.random.default_rng(2)
    while len(X := make().ask()):
        for piece in pieces(X, rng):
            make().tell(piece, fun(piece))
    return make().result()
