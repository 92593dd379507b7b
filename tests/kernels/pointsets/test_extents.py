import numpy as np
import pytest

from moocore._kernels.pointsets.extents import in_units, ranges


@pytest.mark.parametrize("shape", [(1, 1), (7, 2), (50, 9)])
def test_ranges_and_units_match_numpy(shape):
    F = np.random.default_rng(0).normal(size=shape)
    low, high = ranges(F)
    np.testing.assert_array_equal([low, high], [F.min(axis=0), F.max(axis=0)])
    np.testing.assert_array_equal(in_units(F, low, high), (F - low) / high)
    with pytest.raises(ValueError, match="shapes"):
        in_units(F, low[1:], high)
