"""Which values are black and white, in data that does not fill its dtype."""

import math
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._shared._checks import check_number

Limit: TypeAlias = float | Literal["auto"] | None

#: "auto" lets this share of the values clip at each end, so that a hot pixel cannot dim the rest.
OUTLIERS = 0.001
#: A smaller array is a swatch or a table, whose values say nothing about their range.
FEWEST_PIXELS = 256


def white_of(dtype: np.dtype[Any]) -> int:
    """Return the value that stands for white."""
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1


def check_limit(value: object, name: str) -> Limit:
    """Return `value` as a number, "auto" or None."""
    if not isinstance(value, str):
        return None if value is None else check_number(value, name)
    if value != "auto":
        raise ValueError(f"{name} must be a number or 'auto', not {value!r}.")
    return "auto"


def stretch(values: NDArray[Any], black: float, white: float) -> NDArray[np.float32]:
    """Return floats that run from 0 at `black` to 1 at `white`."""
    from skimage.exposure import rescale_intensity  # only deep data need it

    # In double precision: single would lose a small signal on a large offset.
    return rescale_intensity(values.astype(np.float64), (black, white), (0, 1)).astype(np.float32)


class Survey:
    """About `size` values, evenly spread over a picture that arrives in bands of rows."""

    def __init__(self, shape: tuple[int, ...], size: int) -> None:
        self._step = max(1, shape[0] * shape[1] // size)
        while math.gcd(self._step, shape[1]) > 1:  # else only some columns would be seen
            self._step += 1
        self._start = 0
        self._values: list[NDArray[Any]] = []

    def add(self, band: NDArray[Any]) -> None:
        pixels = band.shape[0] * band.shape[1]
        places = np.divmod(np.arange(self._start, pixels, self._step), band.shape[1])
        self._values.append(band[places].ravel())
        self._start = (self._start - pixels) % self._step

    def limits(self) -> NDArray[Any]:
        """Return the lowest and highest value, but for outliers."""
        values = np.sort(np.concatenate(self._values))
        skipped = int(OUTLIERS * len(values))
        return values[[skipped, -1 - skipped]]


def is_dark(high: float, dtype: np.dtype[Any]) -> bool:
    """Return whether values that reach only `high` are likely to have a range of their own."""
    if dtype.kind == "f":
        return high <= 0.01
    # In 8 bits that is true only of a mask of 0 and 1. Cameras fill up to 14 bits of 16.
    return high <= (1 if dtype.itemsize == 1 else white_of(dtype) // 4)


def range_fault(limits: NDArray[Any]) -> str | None:
    """Say why values between two limits would give a blank picture, if their range is why."""
    (low, high), dtype = map(float, limits), limits.dtype
    white = white_of(dtype)
    if not low < high or dtype.kind == "b":
        return None
    if is_dark(high, dtype):
        look = "nearly all black"
    elif low >= white:
        look = "all white"
    elif dtype.kind in "iu" and dtype.itemsize > 1 and high - low <= white / 16:
        look = "nearly one flat gray"  # 12 bits on an offset
    else:
        return None
    return (
        f"values run from about {low:g} to {high:g}, but in {dtype.name} black is 0 and white is "
        f"{white}, so the picture is {look}"
    )
