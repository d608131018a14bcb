"""Dots whose error a pinhole does not pass, by error diffusion and by direct binary search."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .. import thresholds
from .._diffuse import diffuse
from .._filter import Filter
from .._models._vision import Floats
from .._search._cost import autocorrelation
from .._search._crew import Crew
from .._search._dbs import LevelSearch
from .._search._levels import step_sizes
from .._search._search import SlopeFiller, descend
from .._search._shaping import shaping_kernel
from .._search._stripes import Stripes, Tile
from ._arguments import Carrier

#: A smaller pinhole is treated as this one, whose filter is shorter and quiet enough.
_LEAST_CUTOFF = 1 / 32
_LONGEST_RADIUS = 64
#: Cancels the sharpening that diffusion adds, which would distort the field.
_FLATTENING = thresholds.Sharpening(-0.7)


def diffuse_for_pinhole(
    share: NDArray[Any], cutoff: float, carrier: Carrier, threads: int
) -> NDArray[np.bool_]:
    """Return a halftone of `share`, made in one pass."""
    return diffuse(share, _filter(cutoff, carrier), workers=threads)


def search_for_pinhole(
    start: NDArray[np.bool_],
    aim: NDArray[Any],
    beam: NDArray[Any],
    cutoff: float,
    carrier: Carrier,
    threads: int,
) -> NDArray[np.bool_]:
    """Return dots for which little of ``beam * (dots - aim)`` passes the pinhole."""
    correlation = _correlation(cutoff, carrier)
    brightest = np.abs(beam).max() or 1
    step = np.empty(start.shape, np.int16)
    with Crew(threads, start.size, progress=True) as crew:
        stripes = Stripes(start.shape, len(correlation) // 2, crew, wrap=False)
        filler = SlopeFiller(stripes, correlation)

        def prepare(tile: Tile) -> None:
            sizes = step_sizes(np.abs(beam[tile]) / brightest)
            step[tile] = np.where(start[tile], -sizes, sizes)
            filler.add(tile, sizes * (start[tile] - aim[tile]))

        stripes.each_tile(prepare)
        no_flags = np.zeros(start.shape, np.uint8)
        descend(LevelSearch(filler.slope, step, no_flags, crew.poll), stripes)
    return step < 0


@functools.lru_cache(maxsize=8)
def _filter(cutoff: float, carrier: Carrier) -> Filter:
    kernel = shaping_kernel(_correlation(cutoff, carrier), keep_tone=not any(carrier))
    return Filter(kernel, threshold=_FLATTENING)


def _correlation(cutoff: float, carrier: Carrier) -> Floats:
    """Return the correlation of the pinhole, at plus and minus the carrier, with a softened rim.

    A hard rim's correlation is endless. Tapering it by another autocorrelation shortens it and
    keeps it positive definite.
    """
    room = math.hypot(*carrier) / 2 or 1  # the pinhole must stay clear of the undiffracted light
    cutoff = max(cutoff, min(_LEAST_CUTOFF, room))
    radius = round(min(max(1 / cutoff, 8), _LONGEST_RADIUS))
    down, across = np.ogrid[-2 * radius : 2 * radius + 1, -2 * radius : 2 * radius + 1]
    distance = np.hypot(down, across)
    near = distance[radius:-radius, radius:-radius] / (radius + 0.5)
    taper = autocorrelation(np.cos(np.pi / 2 * near) * (near < 1))
    phase = np.maximum(2 * np.pi * cutoff * distance, 1e-9)
    airy = 2 * special.j1(phase) / phase
    return taper * airy * np.cos(2 * np.pi * (carrier[0] * down + carrier[1] * across))
