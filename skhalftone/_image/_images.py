"""What counts as an image, and what its values mean."""

import sys
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._models._color import srgb_to_linear
from .._shared._checks import check_flag, check_integer, check_values
from ._range import FEWEST_PIXELS, is_dark, range_fault, white_of

_SCALED_INTEGERS = {"u1", "u2", "u4", "i1", "i2"}


def as_array(image: Any, *, color: bool = False) -> NDArray[Any]:
    """Return an array of a dtype whose range is known, without copying or reading its values.

    A Pillow image turns to gray unless `color` is set.
    """
    if is_pillow_image(image):
        from ._pillow import pillow_to_array

        return pillow_to_array(image, color=color)
    if "numpy.ma" in sys.modules and np.ma.is_masked(image):  # which is slow to load
        raise ValueError("The image has masked pixels. Give them a value with image.filled(value).")
    array = np.asarray(image)
    check_dtype(array.dtype)
    return array


def as_whole_image(image: Any, *, color: bool = False) -> NDArray[Any]:
    """Return `as_array`, and warn of deep integers that use only the bottom of their range.

    This is not for a block or a chunk, which may be dark in a picture that is not.
    """
    array = as_array(image, color=color)
    if array.itemsize == 1 or array.dtype.kind == "f" or array.size < FEWEST_PIXELS:
        return array
    glimpse = array[tuple(slice(None, None, -(-size // 8)) for size in array.shape)]
    if is_dark(glimpse.max(), array.dtype) and is_dark(high := array.max(), array.dtype):
        fault = range_fault(np.array([array.min(), high]))
        if fault:
            warnings.warn(
                f"The image's {fault}. Pass skimage.exposure.rescale_intensity(image, "
                'out_range=(0, 1)), or read its file with skhalftone.io.read(file, white="auto").',
                stacklevel=2,
            )
    return array


def is_pillow_image(image: object) -> bool:
    """Return whether `image` is a Pillow image, without loading Pillow to find out."""
    pillow = sys.modules.get("PIL.Image")
    return pillow is not None and isinstance(image, pillow.Image)


def check_dtype(dtype: np.dtype[Any]) -> None:
    """Raise unless values of `dtype` have an agreed black and white."""
    if dtype.kind in "bf" or dtype.str[1:] in _SCALED_INTEGERS:
        return
    if dtype.kind in "iu":
        raise ValueError(
            f"The range of an {dtype.name} image would be a guess. Use image.astype(np.uint8) for "
            "values from 0 to 255. For any other range, pass "
            "skimage.exposure.rescale_intensity(image, out_range=(0, 1))."
        )
    raise ValueError(
        f"An image must be an array of real numbers, not of {dtype}. Pass uint8, uint16 or floats "
        "from 0 to 1; skhalftone.io.read reads a file."
    )


def has_known_range(image: NDArray[Any]) -> bool:
    """Return whether the methods take `image` as it is."""
    try:
        check_dtype(image.dtype)
        check_values(image)
    except ValueError:
        return False
    return True


def as_float(image: Any, *, linear: bool = False, dtype: Any = np.float64) -> NDArray[Any]:
    """Return a checked copy of `image` as floats in [0, 1], in linear light if `linear`."""
    array = as_array(image)
    check_values(array)
    values = np.clip(np.divide(array, white_of(array.dtype), dtype=np.float64), 0, 1)
    if check_flag(linear, "linear"):
        values = srgb_to_linear(values)
    return values.astype(dtype, copy=False)


def is_sample_array(array: NDArray[Any]) -> bool:
    """Return whether the engine reads `array` as it is."""
    return array.dtype.char in "BHfd" and array.dtype.isnative and array.flags.aligned


def as_samples(array: NDArray[Any]) -> NDArray[Any]:
    """Return the same tones in an array that the engine reads, copying only if it must."""
    if is_sample_array(array):
        return array
    if array.dtype.kind == "b":
        return array * np.uint8(255)
    if array.dtype.char in "BHfd":
        return array.astype(array.dtype.char)
    return as_float(array, dtype=np.float32)


def check_channel_axis(shape: tuple[int, ...], channel_axis: int | None) -> int | None:
    """Return `channel_axis` counted from the front, once it is known to fit the image's shape."""
    if channel_axis is None and len(shape) == 3:
        raise ValueError(
            f"The image has shape {shape}, so it is not gray. Turn it to gray with "
            "skimage.color.rgb2gray, or pass a palette, or pass channel_axis=-1 to halftone each "
            "channel by itself."
        )
    if channel_axis is not None and len(shape) == 2:
        raise ValueError(f"An image of shape {shape} has no channels. Leave channel_axis out.")
    if len(shape) not in (2, 3):
        raise ValueError(
            f"An image must be 2-D, or 3-D with channels, but this one has shape {shape}. "
            "Reshape it, or loop over its leading axes."
        )
    return None if channel_axis is None else check_integer(channel_axis, "channel_axis", -3, 2) % 3
