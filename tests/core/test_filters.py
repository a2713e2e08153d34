import numpy as np
import pytest

from huecli.core.filters import quantile


@pytest.mark.parametrize("shape", [(1,), (2,), (7, 6), (501,)])
@pytest.mark.parametrize("share", [0, 0.005, 0.5, 0.75, 1])
def test_a_quantile_is_numpys(shape, share):
    values = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert quantile(values, share) == pytest.approx(np.quantile(values, share))
