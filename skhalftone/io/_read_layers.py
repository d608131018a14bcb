"""Playing a GIF or PNG animation, whose frames are patches drawn over the ones before.

Pillow's own player clears a patch to a colour, where browsers clear it to nothing, and it blends
partly transparent patches wrongly.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._image._appearance import Encoding, appearance
from .._image._range import white_of
from ._frame import Band

Disposal: TypeAlias = Literal["keep", "clear", "restore"]


@dataclass(frozen=True)
class Layer:
    """One stored frame."""

    decode: Callable[[], Band]
    shape: tuple[int, int]
    corner: tuple[int, int] = (0, 0)  #: its top row and left column on the canvas
    duration: float = 0
    afterwards: Disposal = "keep"
    blends: bool = False  #: whether the canvas shows through it, or is replaced

    @property
    def area(self) -> tuple[slice, ...]:
        return tuple(slice(at, at + size) for at, size in zip(self.corner, self.shape, strict=True))


class Player:
    """Holds one canvas, so that frames taken in order are each decoded once."""

    def __init__(self, shape: tuple[int, int], layers: Sequence[Layer]) -> None:
        self._shape, self._layers = shape, layers
        self.held_pixels = max(r * c for r, c in [shape, *(layer.shape for layer in layers)])
        self._next = 0
        self._canvas: Any = None  #: what the next layer is drawn on

    def bands(self, index: int) -> Iterator[Band]:
        """Yield the canvas as it is shown once a layer has been drawn."""
        if index < self._next:
            self._next, self._canvas = 0, None
        while self._next < index:
            self._draw()
        yield self._draw()

    def _draw(self) -> Band:
        layer = self._layers[self._next]
        samples, encoding = layer.decode()
        fills = layer.corner == (0, 0) and layer.shape == self._shape
        if fills and len(self._layers) == 1:
            return samples, encoding
        stored = replace(encoding, profile=None, gamma=None)
        patch = appearance(samples, stored, color=encoding.space == "RGB", background=None)
        if self._canvas is None:
            self._canvas = np.zeros((*self._shape, patch.shape[2]), patch.dtype)
        shown = self._canvas.copy()
        below = shown[layer.area]
        patch = patch[: below.shape[0], : below.shape[1]]
        opaque = (patch[..., -1] == white_of(patch.dtype)).all()
        below[...] = _blend(patch, below) if layer.blends and not opaque else patch
        if layer.afterwards != "restore":
            self._canvas[layer.area] = below if layer.afterwards == "keep" else 0
        self._next += 1
        if fills and opaque:  # a palette or a single bit is quicker, and keeps its dtype
            return samples, encoding
        whole = Encoding(encoding.space, "straight", profile=encoding.profile, gamma=encoding.gamma)
        return shown, whole


def _blend(above: NDArray[Any], below: NDArray[Any]) -> NDArray[Any]:
    """Return one picture over another, both with straight alpha in the last channel."""
    white = white_of(above.dtype)
    result = np.where(above[..., -1:] == 0, below, above)
    partly = (above[..., -1] > 0) & (above[..., -1] < white)
    top, bottom = above[partly] / white, below[partly] / white
    top_share, bottom_share = top[:, -1:], bottom[:, -1:] * (1 - top[:, -1:])
    opacity = top_share + bottom_share
    colors = (top[:, :-1] * top_share + bottom[:, :-1] * bottom_share) / opacity
    result[partly] = np.rint(np.hstack([colors, opacity]) * white)
    return result
