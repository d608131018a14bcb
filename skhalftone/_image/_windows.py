"""Small filters in plain NumPy, for the jobs that must not load SciPy."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray


def combine_around(plane: NDArray[Any], combine: np.ufunc, reach: int) -> NDArray[Any]:
    """Combine the pixels of the square around each pixel. The border repeats."""
    padded, (rows, columns) = np.pad(plane, reach, "edge"), plane.shape
    down = functools.reduce(combine, (padded[k : k + rows] for k in range(2 * reach + 1)))
    return functools.reduce(combine, (down[:, k : k + columns] for k in range(2 * reach + 1)))
