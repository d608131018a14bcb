"""Turning, resizing and padding a picture, for devices and the command alike."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import WHOLE, check_integer, check_name
from ._appearance import white_of
from ._resize_art import resize_sharply

Fit: TypeAlias = Literal["contain", "cover", "stretch"]
Rotate: TypeAlias = int | Literal["auto"]
Shape: TypeAlias = tuple[int | None, int | None]

FITS = ("contain", "cover", "stretch")
#: Pillow counts pixels in C ints, and no device comes near this.
MAX_SIDE = 1 << 24


@dataclass(frozen=True)
class Geometry:
    """Where a picture lands. All shapes are (rows, columns) after turning."""

    turns: int  #: quarter turns, counter-clockwise
    source: tuple[int, int]  #: the picture
    kept: tuple[float, float]  #: the share of its rows and columns that is not cropped
    scaled: tuple[int, int]  #: what is kept, once resized
    shape: tuple[int, int]  #: the result, with its padding

    @property
    def scale(self) -> tuple[float, float]:
        """The result's pixels for each of the picture's, down and across."""
        rows, columns = np.divide(self.scaled, np.multiply(self.source, self.kept)).tolist()
        return rows, columns

    @property
    def changes_nothing(self) -> bool:
        return not self.turns and self.source == self.scaled == self.shape and self.kept == (1, 1)

    def apply(
        self, image: NDArray[Any], *, linear: bool = False, background: ArrayLike = 1.0
    ) -> NDArray[Any]:
        """Return an (M, N) or (M, N, channels) image in this geometry.

        The image may be a reduced copy of the one planned for. `background` runs from 0 to 1.
        With `linear`, shrinking averages light, and the result is sRGB again. The dtype may
        change to another whose range is known.
        """
        order = -1 if self.turns % 2 else 1  # turn last, when the picture is small
        image = _resize(image, self.kept[::order], self.scaled[::order], linear)
        return _pad(np.rot90(image, self.turns), self.shape, background)


def check_shape(shape: Any) -> Shape:
    """Return (rows, columns), of which either or both may be None."""
    if shape is None:
        return None, None
    if not isinstance(shape, (tuple, list, np.ndarray)) or np.shape(shape) != (2,):
        raise ValueError(
            f"shape must be (rows, columns), such as (480, 800), or (None, 384) for a roll of "
            f"paper, not {shape!r}."
        )
    rows, columns = (
        None if side is None else check_integer(side, "Each side of shape", 1, MAX_SIDE)
        for side in shape
    )
    return rows, columns


def plan_geometry(
    source: tuple[int, ...],
    shape: Shape | None = None,
    *,
    fit: Fit = "contain",
    rotate: Rotate = 0,
    aspect: float = 1.0,
) -> Geometry:
    """Return how a picture of shape `source` fills `shape`.

    A side of None follows from the picture's proportions, so then every `fit` is the same.
    `aspect` is the height of the result's pixels over their width: horizontal over vertical dpi.
    """
    rows, columns = check_shape(shape)
    fit = cast(Fit, check_name(fit, FITS, "fit"))
    if 0 in source[:2]:
        raise ValueError(f"The image has shape {source}. Pass one with at least one pixel.")
    turns = _turns(rotate, source[0] - source[1], rows, columns, aspect)
    turned = (source[1], source[0]) if turns % 2 else (source[0], source[1])
    height, width = turned[0] / aspect, turned[1]
    scales = [new / old for new, old in ((rows, height), (columns, width)) if new]
    scale = (max if fit == "cover" else min)(scales, default=1)
    scaled = max(1, round(height * scale)), max(1, round(width * scale))
    if rows is None or columns is None:
        if scale != 1 and max(scaled) > MAX_SIDE:
            raise ValueError(f"The result would have shape {scaled}. Give both of its sides.")
        return Geometry(turns, turned, (1, 1), scaled, scaled)
    if fit == "contain":
        return Geometry(turns, turned, (1, 1), scaled, (rows, columns))
    kept = (rows / scaled[0], columns / scaled[1]) if fit == "cover" else (1, 1)
    return Geometry(turns, turned, kept, (rows, columns), (rows, columns))


def _turns(rotate: Any, tallness: int, rows: int | None, columns: int | None, aspect: float) -> int:
    if isinstance(rotate, str) and rotate == "auto":
        if rows is None and columns is None:
            raise ValueError("rotate='auto' turns a picture to suit a size, so give a size too.")
        return int(tallness * ((rows or math.inf) * aspect - (columns or math.inf)) < 0)
    if isinstance(rotate, WHOLE) and not isinstance(rotate, bool) and int(rotate) % 90 == 0:
        return int(rotate) // 90 % 4
    raise ValueError(f"rotate must be a multiple of 90 or 'auto', not {rotate!r}.")


def _resize(
    image: NDArray[Any], kept: tuple[float, ...], shape: tuple[int, ...], linear: bool
) -> NDArray[Any]:
    """Return the central part of an image, resized to `shape`."""
    height, width = kept[0] * image.shape[0], kept[1] * image.shape[1]
    top, left = (image.shape[0] - height) / 2, (image.shape[1] - width) / 2
    if (round(height), round(width)) == shape:
        top, left = int(top), int(left)
        return image[top : top + shape[0], left : left + shape[1]]
    box = left, top, left + width, top + height
    size = shape[1], shape[0]
    # Enlarging averages nothing, and in linear light the filter would ring around dark edges.
    linear = linear and (height > shape[0] or width > shape[1])
    return resize_sharply(image, box, size, linear)


def _pad(image: NDArray[Any], shape: tuple[int, int], background: ArrayLike) -> NDArray[Any]:
    if image.shape[:2] == shape:
        return image
    if image.dtype == bool and not np.isin(background, (0, 1)).all():
        image = image * np.uint8(255)
    fill = np.multiply(background, white_of(image.dtype))
    fill = fill if image.dtype.kind == "f" else np.rint(fill)
    result = np.full(shape + image.shape[2:], fill, image.dtype)
    top, left = (shape[0] - image.shape[0]) // 2, (shape[1] - image.shape[1]) // 2
    result[top : top + image.shape[0], left : left + image.shape[1]] = image
    return result
