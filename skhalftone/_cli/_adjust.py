"""``--negative``, ``--brightness``, ``--contrast``, ``--gamma`` and ``--background``."""

import argparse
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._appearance import WHITE, Color
from .._image._images import as_float


@dataclass(frozen=True)
class Curve:
    """A change of tones. The steps come in this order, and the defaults change nothing."""

    negative: bool = False
    brightness: float = 1
    contrast: float = 1
    gamma: float = 1

    def apply(self, image: NDArray[Any]) -> NDArray[Any]:
        if image.dtype == bool:
            image = image * np.uint8(255)
        if image.dtype in (np.uint8, np.uint16):
            return _table(self, image.dtype)[image]
        return self.of(as_float(image)).astype(np.float32)

    def of(self, tones: NDArray[np.float64]) -> NDArray[np.float64]:
        tones = np.minimum((1 - tones if self.negative else tones) * self.brightness, 1)
        return np.clip(0.5 + (tones - 0.5) * self.contrast, 0, 1) ** (1 / self.gamma)


def choose_curve(arguments: argparse.Namespace) -> Curve | None:
    """Return the curve that the arguments ask for, or None if it changes nothing."""
    given = {name: getattr(arguments, name) for name in Curve.__dataclass_fields__}
    curve = Curve(**{name: value for name, value in given.items() if value is not None})
    return None if curve == Curve() else curve


def choose_background(text: str | None) -> Color | None:
    """Return the colour behind the picture, or None to keep its transparency."""
    if text is None:
        return WHITE
    if text.lower() in ("none", "transparent"):
        return None
    from PIL import ImageColor

    for spelling in (text, f"#{text}"):  # a shell takes an unquoted # for a comment
        try:
            red, green, blue = ImageColor.getrgb(spelling)  # type: ignore[misc]
        except ValueError:
            continue
        if max(red, green, blue) <= 255:
            return red / 255, green / 255, blue / 255
    raise ValueError(
        f"--background {text!r} is not an opaque colour. Give a name such as black, a hex colour "
        "such as '#ffeecc', or none."
    )


@functools.lru_cache(maxsize=2)
def _table(curve: Curve, dtype: np.dtype[Any]) -> NDArray[Any]:
    white = np.iinfo(dtype).max
    return np.rint(white * curve.of(np.linspace(0, 1, white + 1))).astype(dtype)
