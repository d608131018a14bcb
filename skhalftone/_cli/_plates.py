"""``--separate``: one picture for each ink, black where the ink goes."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from ..io._frame import band_rows
from ..io._page import Page, rebatch

_CMYK = ("cyan", "magenta", "yellow", "black")
#: The usual angles of the four screens. The three dark inks are 30 degrees apart, against moire.
CMYK_ANGLES = (15, 75, 0, 45)


def is_cmyk(arguments: argparse.Namespace) -> bool:
    """Return whether the plates are C, M, Y and K, since no other inks are given."""
    return arguments.separate and arguments.palette is None and arguments.device is None


def as_cmyk_plates(image: NDArray[Any]) -> NDArray[Any]:
    """Return four channels that are white where there is no ink. Grays take black ink alone."""
    if image.shape[2] == len(_CMYK):
        return image
    plates = []
    for band in rebatch([image], band_rows(16 * image.shape[1])):
        rgb = as_float(band, dtype=np.float32)
        lightest = rgb.max(axis=2, keepdims=True)
        colored = np.divide(rgb, lightest, out=np.ones_like(rgb), where=lightest > 0)
        plates.append(np.rint(65535 * np.dstack([colored, lightest])).astype(np.uint16))
    return np.concatenate(plates)


def separate(page: Page) -> dict[str, Page]:
    """Return each ink's name and plate. White is the paper, and gets none."""
    blocks = list(page.blocks)
    if blocks[0].ndim == 3:
        return {
            name: replace(page, blocks=[block[..., channel] for block in blocks])
            for channel, name in enumerate(_CMYK)
        }
    plates = {}
    for color in page.table:
        if color.min() < 255:
            is_bare = (page.table != color).any(axis=1)  # a palette may list a colour twice
            plate = replace(page, blocks=map(is_bare.take, blocks), colors=None)
            plates[color.tobytes().hex()] = plate
    if not plates:
        raise ValueError("The only colour is white, so there is no ink to make a plate for.")
    return plates
