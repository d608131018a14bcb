"""What a halftone may choose from: two levels, several grays or a palette."""

import functools
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._image._images import as_float
from .._models._color import LUMA
from .._shared._checks import WHOLE, check_flag, check_name
from ._choices import parse_levels, parse_palette

Levels: TypeAlias = int | ArrayLike
Palette: TypeAlias = str | ArrayLike | None
Output: TypeAlias = Literal["image", "index"]


@dataclass(frozen=True, eq=False)
class Target:
    """The distinct choices: grays in rising order, or colours in the order that breaks ties."""

    tones: NDArray[np.float32]  #: (n,) or (n, 3): what error is taken against
    stored: NDArray[Any]  #: (n,) or (n, 3): what the result holds for each choice
    linear: bool  #: whether `tones` are linear light

    @property
    def is_palette(self) -> bool:
        return self.tones.ndim == 2

    @property
    def is_binary(self) -> bool:
        """Whether the choices are exactly black and white."""
        return self.tones.tolist() == [0, 1]


def make_target(
    dtype: np.dtype[Any],
    *,
    levels: Levels = 2,
    palette: Palette = None,
    linear: bool = False,
    output: Output = "image",
) -> Target:
    """Return the choices that a user's arguments stand for, given an image of `dtype`."""
    output = cast(Output, check_name(output, ("image", "index"), "output"))
    linear = check_flag(linear, "linear")
    default_levels = is_two_levels(levels)
    if palette is None:
        wanted = _even_levels(levels) if type(levels) is int else parse_levels(levels)
    elif default_levels:
        wanted = parse_palette(palette)
    else:
        raise ValueError("levels and palette both say what to choose from. Pass only one of them.")
    return _target(dtype, wanted.tobytes(), palette is not None, default_levels, linear, output)


_even_levels = functools.lru_cache(maxsize=8)(parse_levels)


def is_two_levels(levels: Levels) -> bool:
    """Return whether `levels` is the default, which gives booleans."""
    return isinstance(levels, WHOLE) and levels == 2


@functools.lru_cache(maxsize=32)
def _target(
    dtype: Any, choices: bytes, is_palette: bool, default_levels: bool, linear: bool, output: Output
) -> Target:
    """Equal choices give the same object, under which their plan is kept between calls."""
    wanted = np.frombuffer(choices, np.float64)
    values = _to_dtype(wanted.reshape(-1, 3) if is_palette else wanted, dtype)
    tones = as_float(values, linear=linear, dtype=np.float32)
    _, order = np.unique(tones, axis=0, return_index=True)  # the first of equals stays
    if is_palette:
        order = _tie_order(tones, order)
    elif default_levels:
        values = values > 0
    stored = order.astype(np.uint8) if output == "index" else values[order]
    return Target(tones[order], stored, linear)


def _to_dtype(unit: NDArray[np.float64], dtype: np.dtype[Any]) -> NDArray[Any]:
    code = dtype.str[1:]
    if code in ("u1", "u2"):
        return np.floor(unit * np.iinfo(code).max + 0.5).astype(code)
    return unit.astype(np.float64 if code == "f8" else np.float32)


def _tie_order(colors: NDArray[np.float32], positions: NDArray[np.intp]) -> NDArray[np.intp]:
    """Sort `positions` so that the least chromatic comes first, then the lightest."""
    kept = colors[positions]
    return positions[np.lexsort((positions, -(kept @ LUMA), np.ptp(kept, axis=1)))]
