"""Images whose channels are one colour."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._images import check_channel_axis


def check_color_axis(shape: tuple[int, ...], channel_axis: int | None) -> int | None:
    """Return the axis of red, green and blue, or None for a gray image."""
    if channel_axis is None and len(shape) == 3:
        channel_axis = -1
    axis = check_channel_axis(shape, channel_axis)
    if axis is not None and shape[axis] != 3:
        raise ValueError(
            f"Colours need a gray or RGB image, but this one has {shape[axis]} channels on axis "
            f"{axis}. Name the right axis in channel_axis, or remove alpha with "
            "skimage.color.rgba2rgb."
        )
    return axis


def color_last(array: NDArray[Any], channel_axis: int | None) -> NDArray[Any]:
    """Return an (M, N, 3) view of a gray or RGB image."""
    axis = check_color_axis(array.shape, channel_axis)
    if axis is None:
        return np.broadcast_to(array[..., None], (*array.shape, 3))
    return np.moveaxis(array, axis, -1)
