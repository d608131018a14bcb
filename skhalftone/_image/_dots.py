"""Halftones as input, to the measures and the printer model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._images import as_array, as_float


def as_halftone(dots: Any, *, color: bool = False) -> NDArray[Any]:
    """Return a halftone as an array, refusing indices, which would read as nearly black."""
    array = as_array(dots, color=color)
    if array.dtype.kind in "iu" and array.size and array.max() == 1:
        raise ValueError(
            f"The largest value of this {array.dtype} halftone is 1, which is nearly black. If 1 "
            "means white, pass dots.astype(bool)."
        )
    return array


def as_bilevel(dots: Any, *, color: bool = False) -> NDArray[np.bool_]:
    """Return a black-and-white image of any dtype as booleans."""
    array = as_halftone(dots, color=color)
    if array.dtype.kind == "b":
        return array
    values = as_float(array)
    if np.any((values > 0) & (values < 1)):
        raise ValueError(
            "Expected black and white only, but this image has grays. Halftone it first, with "
            "skhalftone.halftone."
        )
    return values > 0


def check_plane(dots: NDArray[Any]) -> None:
    """Raise unless `dots` is one plane with pixels in it."""
    if dots.ndim != 2 or dots.size == 0:
        raise ValueError(
            f"Expected a 2-D halftone with pixels in it, not an array of shape {dots.shape}. Pass "
            "one channel at a time."
        )
