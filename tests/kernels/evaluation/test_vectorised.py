import numpy as np
import pytest

from moocore._evaluation.calls import Call, Task, split_keys, whole

LAYOUTS = {
    "plain": lambda A: A,
    "by columns": np.asfortranarray,
    "reversed": lambda A: A[::-1].copy()[::-1],
    "strided": lambda A: np.repeat(A, 2, axis=-1)[..., ::2],
    "swapped": lambda A: A.astype(A.dtype.newbyteorder()),
    "lists": np.ndarray.tolist,
}


def parts(X):
    return X[:, :2] ** 2, X.sum(axis=1), X[:, :, None] * X[:, None, :2]


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_of_a_later_batch_gives_the_same_rows(layout):
    def fun(X):
        F, H, _ = parts(X)
        X[:] = np.nan  # the next call must not see this
        return {"F": layout(F), "H": layout(H)}

    calls = [
        Call(fun, (), split_keys, tuple("FGH"), tuple("FGH")),
        Call(lambda X, k: layout(parts(X)[k]), (2,), whole, ("c",), ("c",)),
    ]
    task, rng = Task(calls, True, False), np.random.default_rng(0)
    for count in (5, 4, 1):
        X = rng.random((count, 3))
        expected = np.hstack([part.reshape(count, -1) for part in parts(X)])
        np.testing.assert_array_equal(task.run(X).rows, expected)
