"""Knuth: dot diffusion."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import kernels
from .._engine._plan import Match, make_plan
from .._engine._symmetric import Sharing, SymmetricDiffuser
from .._image._images import as_array
from .._run._jobs import Layout
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette, make_target

#: Knuth's class matrix. Only classes 62 and 63 have no neighbour of a higher class.
_CLASSES = np.array(
    [
        [34, 48, 40, 32, 29, 15, 23, 31],
        [42, 58, 56, 53, 21, 5, 7, 10],
        [50, 62, 61, 45, 13, 1, 2, 18],
        [38, 46, 54, 37, 25, 17, 9, 26],
        [28, 14, 22, 30, 35, 49, 41, 33],
        [20, 4, 6, 11, 43, 59, 57, 52],
        [12, 0, 3, 19, 51, 63, 60, 44],
        [24, 16, 8, 27, 39, 47, 55, 36],
    ],
    np.uint8,
)
_WEIGHTS = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]]) / 16


@shared_docs
def diffuse_dot_diffusion(
    image: Any,
    *,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by Knuth's dot diffusion, a cross of error diffusion and a screen.

    A tiled 8 x 8 matrix gives each pixel a class, and the lowest class goes first. A pixel shares
    its error among its neighbours of a higher class, with weight 2 for sides and 1 for diagonals.
    If it has none, the error is dropped [1]_. Flat areas repeat every 8 pixels. The whole image
    must be in memory.

    Parameters
    ----------
    {image}
    {options}

    {returns}

    See Also
    --------
    diffuse_symmetric : Other weights and orders.

    References
    ----------
    .. [1] D. E. Knuth, "Digital halftones by dot diffusion", ACM Transactions on Graphics 6(4),
           1987.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_dot_diffusion(np.full((128, 128), 0.3)).mean().round(1))
    0.3
    """
    array = as_array(image, color=palette is not None or channel_axis is not None)
    target = make_target(array.dtype, levels=levels, palette=palette, linear=linear, output=output)
    layout = Layout.of(array.shape, channel_axis, target)
    plan = make_plan(kernels.Fixed([[0]]), 0.5, None, "raster", target, match)
    _, rows, columns, _ = layout.planes(array).shape
    order = _CLASSES[np.arange(rows) % 8][:, np.arange(columns) % 8]
    job = SymmetricDiffuser(layout, plan, _WEIGHTS, order, Sharing.WHOLE_OR_DROP, 0, workers)
    return job(array)[0]
