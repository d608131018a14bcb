"""An animation, with its timing, one palette and steady dots."""

import collections
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._image._images import as_float
from ..io._page import Page
from ..io._read import Source
from ._prepare import Array, Preparation, Prepared
from ._recipe import Recipe

#: A palette is fitted to about this many pixels, taken evenly from at most this many frames.
_SAMPLE_PIXELS, _SAMPLE_FRAMES = 1 << 18, 64


def animate(
    source: Source,
    preparation: Preparation,
    recipe: Recipe,
    counting: Callable[[Sequence[Any], str], Iterable[Any]],
) -> Iterator[Page]:
    """Yield the frames, and hold one at a time. `counting` may show the progress."""
    assert source.animation
    frames = source.animation.frames
    if recipe.fit is not None:
        recipe = recipe.fitted(_sample(source, frames, preparation))
    waiting: collections.deque[tuple[Prepared, Array | None, float]] = collections.deque()

    def images() -> Iterator[Array]:
        for picture in map(source.picture, counting(frames, "frame")):
            prepared = Prepared(picture, preparation)
            image, opacity = prepared.whole()
            waiting.append((prepared, opacity, picture.duration or 0))
            # All need one dtype, but a frame of pure black and white is resized in fewer bits.
            if preparation.reading.black is preparation.reading.white is None:
                yield image * np.uint8(255) if image.dtype == bool else image
            else:
                yield as_float(image, dtype=np.float32)

    for dots in recipe.frames(images()):
        prepared, opacity, duration = waiting.popleft()
        yield replace(prepared.page([dots], recipe.colors, opacity), duration=duration)


def _sample(source: Source, frames: Sequence[int], preparation: Preparation) -> Array:
    """Return pixels from all through the animation, as one RGB image."""
    chosen = frames[:: math.ceil(len(frames) / _SAMPLE_FRAMES)]
    parts = []
    for frame in chosen:
        pixels = Prepared(source.picture(frame), preparation).whole()[0].reshape(-1, 1, 3)
        parts.append(as_float(pixels[:: len(pixels) * len(chosen) // _SAMPLE_PIXELS | 1]))
    return np.concatenate(parts)
