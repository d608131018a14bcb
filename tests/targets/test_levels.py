"""Levels as users pass them."""

import numpy as np
import pytest

import skhalftone as skh

RGB = np.full((8, 8, 3), 200, np.uint8)


@pytest.mark.parametrize("method", ["floyd_steinberg", "bayer"])
@pytest.mark.parametrize("counts", [(32, 64, 32), [6, 7, 6], np.array([4, 8, 2], np.uint8)])
def test_counts_for_each_channel_are_warned_of(counts, method):
    with pytest.warns(UserWarning, match="not a count for each channel.*rgb565"):
        dots = skh.halftone(RGB, method, levels=counts, channel_axis=-1)
    assert np.all(dots == max(counts))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("grays", [(0, 32, 64), (10, 30, 50), (32, 64, 128), (0.1, 0.2, 0.1)])
def test_three_grays_are_not(grays):
    assert len(np.unique(skh.halftone(RGB, levels=grays, channel_axis=-1))) == 1
