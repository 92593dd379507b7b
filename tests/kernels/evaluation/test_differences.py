import numpy as np
import pytest

from moocore._evaluation.variables import Variables
from moocore._kernels.evaluation.batches import Route
from moocore._kernels.evaluation.differences import forward_differences


@pytest.mark.parametrize("batch", [1, 5, 1000])
def test_a_failed_move_is_tried_on_the_other_side_in_batches_of_any_size(batch):
    rng, sizes = np.random.default_rng(0), []
    A, X = rng.normal(size=(2, 3)), rng.uniform(0.2, 0.8, (8, 3))
    X[::2, 0], X[1, 1], X[3, 2] = 0.9, 0.9, 0.0

    def run(task, X):
        """It fails above 0.9, and just above the lower bound, where there is no other side."""
        sizes.append(len(X))
        fails = ((X > 0.9) | ((X > 0) & (X < 0.1))).any(axis=1, keepdims=True)
        return np.where(fails, np.nan, np.sin(X @ A.T))

    box = Variables(np.zeros(3), np.ones(3), None, starts_are_rows=False, exact=False).box
    rows, J = np.arange(2, dtype=np.intp), np.zeros((8, 2, 3))
    route = Route(rows, rows, np.ones(2), np.zeros(2))
    forward_differences(J, X, np.sin(X @ A.T), None, box, 1e-8, route, run, None, batch)
    expected = np.cos(X @ A.T)[..., None] * A
    expected[3, :, 2] = np.nan
    np.testing.assert_allclose(J, expected, atol=1e-6)
    assert sum(sizes) == 24 + 5 and max(sizes) <= batch
