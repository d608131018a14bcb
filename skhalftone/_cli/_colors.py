"""``--palette`` and ``--color``: the colours to choose from."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

import skhalftone as skh

from .._targets._choices import MAX_CHOICES, NAMED, named_colors

#: So many gray pixels in a row make a gray area. Fewer are chance, in a pale part of a photo.
_GRAY_RUN = 8


def load_palette(text: str) -> NDArray[np.uint8]:
    """Return the colours for a palette's name, its file, or a list of them."""
    is_list = "," in text or text.startswith("#") or text.lower().startswith("rgb(")
    if text not in NAMED:
        if os.path.isfile(text) or ("(" not in text and any(mark in text for mark in "./\\")):
            return skh.palettes.load(text)
        if is_list:
            from .._targets._palette_words import typed_colors  # slow to load

            return typed_colors(text)
    return named_colors(text)  # raises with the nearest name


def color_cube(grays: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return every mixture of the levels, with blue changing fastest."""
    if len(grays) ** 3 > MAX_CHOICES:
        raise ValueError(
            f"{len(grays)} levels in each of red, green and blue make {len(grays) ** 3} colours, "
            f"and a file holds {MAX_CHOICES}. Use at most 6 levels, or a palette."
        )
    return np.stack(np.meshgrid(grays, grays, grays, indexing="ij"), axis=-1).reshape(-1, 3)


def cube_indices(
    levels: NDArray[Any], count: int, gray: NDArray[np.bool_] | None
) -> NDArray[np.uint8]:
    """Return where the (M, N, 3) levels of red, green and blue lie in `color_cube`.

    A patch of colour puts the three channels out of step, and from then on they would draw gray
    with coloured dots. So in `gray` areas all three take the dots of green.
    """
    red, green, blue = np.moveaxis(levels.astype(np.uint8), -1, 0)
    indices = (red * count + green) * count + blue
    return indices if gray is None else np.where(gray, green * (count**2 + count + 1), indices)


def gray_areas(image: NDArray[Any]) -> NDArray[np.bool_]:
    """Return where an RGB image is gray. Each row is judged alone, so that rows can stream."""
    runs = (image[..., 0] == image[..., 1]) & (image[..., 1] == image[..., 2])
    steps = [1 << power for power in range(_GRAY_RUN.bit_length() - 1)]
    for step in steps:  # only the first pixel of each run is left,
        runs[:, :-step] &= runs[:, step:]
        runs[:, -step:] = False
    for step in steps:  # and grows back into the run
        runs[:, step:] |= runs[:, :-step]
    return runs
