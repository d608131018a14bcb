"""Palettes of common devices, from files, and fitted to an image.

Each is an (N, 3) ``uint8`` array to pass as ``palette``. Its rows are in the order that
``output="index"`` counts.
"""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._image._color_images import color_last
from ._image._images import as_array, as_float
from ._models._color import LUMA
from ._shared._checks import check_integer, check_values
from ._targets._choices import MAX_CHOICES, NAMED, named_colors
from ._targets._palette_files import MAX_BYTES, file_colors

__all__ = ["fit", "get", "load", "names"]

_MAX_FITTED_PIXELS = 1 << 18


def names() -> list[str]:
    """Return the names that ``palette`` and `get` accept.

    Returns
    -------
    names : list of str
        The names; `get` describes each.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.palettes.names()
    ['bwr', 'bwy', 'bwry', 'spectra6', 'acep7', 'rgb_corners']
    """
    return list(NAMED)


def get(name: str) -> NDArray[np.uint8]:
    """Return a device's ideal colours, in the order of its colour codes.

    Real inks are much duller. `skhalftone.devices` has measured ones.

    Parameters
    ----------
    name : str
        One of:

        - ``"bwr"``, ``"bwy"``: black, white, and red or yellow.
        - ``"bwry"``: black, white, yellow, red.
        - ``"spectra6"``: black, white, yellow, red, (unused), blue, green. The controller has no
          code 4, so that row repeats black and is never chosen.
        - ``"acep7"``: black, white, green, blue, red, yellow, orange.
        - ``"rgb_corners"``: the eight corners of the RGB cube; the index is 4 R + 2 G + B.

    Returns
    -------
    palette : (N, 3) ndarray of uint8
        A new array, which you may change.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.palettes.get("bwr").tolist()
    [[0, 0, 0], [255, 255, 255], [255, 0, 0]]
    """
    return named_colors(name)


def load(path: str | os.PathLike[str]) -> NDArray[np.uint8]:
    """Read a palette from a file.

    Parameters
    ----------
    path : str or path-like
        A paint program's palette (``.gpl``, ``.hex``, ``.pal``, ``.act``, ``.aco``, ``.ase``), a
        PNG or GIF of swatches, a table, JSON, or a list of hex colours, names or numbers. The
        content decides the format; :doc:`/palette_files` describes each.

    Returns
    -------
    palette : (N, 3) ndarray of uint8
        The colours in the file's order, duplicates included.

    Raises
    ------
    ValueError
        If a line cannot be read, or the file has no colours or more than 256.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import skhalftone as skh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "panel.hex")
    ...     _ = path.write_text("#101018 ink, #d0d0c8 paper")
    ...     skh.palettes.load(path).tolist()
    [[16, 16, 24], [208, 208, 200]]
    """
    with Path(path).open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    try:
        return file_colors(content)
    except ValueError as error:
        raise ValueError(f"Cannot read the palette {os.fspath(path)}: {error}") from None


def fit(image: Any, n: int, *, channel_axis: int | None = None) -> NDArray[np.uint8]:
    """Return a palette that suits an image.

    It comes from Pillow's maximum-coverage quantiser, which spreads the colours widely, so that
    dots can mix those in between.

    Parameters
    ----------
    image : (M, N) or (M, N, 3) array_like, or Pillow image
        A gray or RGB image. A large one is sampled on a regular grid.
    n : int
        The number of colours, from 1 to 256.
    channel_axis : int, optional
        The axis of the colour channels, if it is not the last.

    Returns
    -------
    palette : (N, 3) ndarray of uint8
        At most `n` distinct colours, from dark to light.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> skh.palettes.fit(data.astronaut(), 16).shape
    (16, 3)
    """
    from PIL import Image

    n = check_integer(n, "n", 1, MAX_CHOICES)
    array = color_last(as_array(image, color=True), channel_axis)
    if array.size == 0:
        raise ValueError("An empty image has no colours to fit. Pass one with at least one pixel.")
    check_values(array)
    step = math.ceil(math.sqrt(array.size / 3 / _MAX_FITTED_PIXELS))
    sample = np.rint(255 * as_float(array[::step, ::step])).astype(np.uint8)
    quantized = Image.fromarray(sample).quantize(n, Image.Quantize.MAXCOVERAGE)
    colors = np.unique(np.asarray(quantized.convert("RGB")).reshape(-1, 3), axis=0)
    return colors[np.argsort(colors @ LUMA, kind="stable")]
