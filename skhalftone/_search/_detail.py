"""An image's fine detail, which a sharp search rewards its dots for following.

Pang et al. add the structural similarity to the cost. Its main part is the local covariance of the
dots with the image, which is linear in the dots. So it only shifts the slope, and costs no time.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._stripes import Stripes, Tile, widened

#: The slope that detail of 1 is worth at a sharpness of 1, in costs of moving a lone dot.
REWARD = 1.0


def detail(
    read: Callable[[Tile], NDArray[np.float32]], tile: Tile, stripes: Stripes
) -> NDArray[np.float32]:
    """Return a tile of the values that `read` gives, less their 3 x 3 binomial blur."""
    inside, outside = widened(tile, 1, stripes.shape)
    values = np.pad(read(inside), outside, "wrap" if stripes.wrap else "edge")
    down = values[:-2] + values[2:] + 2 * values[1:-1]
    return values[1:-1, 1:-1] - (down[:, :-2] + down[:, 2:] + 2 * down[:, 1:-1]) / 16
