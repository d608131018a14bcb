"""On a 32-bit system, a buffer whose size does not fit in a word is refused."""

import sys

import numpy as np
import pytest

import skhalftone as skh

pytestmark = pytest.mark.skipif(sys.maxsize > 2**32, reason="These sizes fit in 64 bits.")


@pytest.mark.parametrize("floats_per_column", range(16, 26))
def test_a_row_whose_buffers_wrap_around(floats_per_column):
    row = np.broadcast_to(np.uint8(100), (1, 2**32 // floats_per_column + 1))
    with pytest.raises(MemoryError):
        skh.diffuse(row, [[0, 0, 1]])
