"""The search's cost, written out in full."""

import numpy as np


def cost_matrix(correlation, shape, wrap):
    """Return the matrix whose quadratic form in the flattened error is the cost."""
    reach = len(correlation) // 2
    matrix = np.zeros((np.prod(shape),) * 2)
    rows, columns = np.indices(shape).reshape(2, -1)
    for (i, j), weight in np.ndenumerate(correlation):
        r, c = rows + i - reach, columns + j - reach
        if wrap:
            r, c = r % shape[0], c % shape[1]
        inside = (r >= 0) & (r < shape[0]) & (c >= 0) & (c < shape[1])
        matrix[inside, (r * shape[1] + c)[inside]] += weight
    return matrix
