"""Levels or a palette as the tables of the search for the nearest."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._models._color import LUMA, srgb_to_linear
from ..._shared._checks import check_name
from ..._targets import Target
from .colors import ColorTables, color_tables
from .records import Floats, records
from .threshold import ThresholdTables


class QuantiserTables(NamedTuple):
    kind: str
    tones: Floats  #: (n, 4): a colour, or a gray and the next one
    boundaries: Floats | None  #: (n - 1, 4): the midpoints between grays
    darkest: float
    lightest: float
    stored: NDArray[Any]  #: with spare entries, since up to sixteen bytes are read at once
    stored_step: int  #: if not 0, `stored` is the bytes 0, step, 2 * step and so on
    linear: bool
    srgb: Floats
    colors: ColorTables | None = None


def quantiser_tables(
    target: Target, match: str | None, threshold: ThresholdTables
) -> QuantiserTables:
    if not target.is_palette:
        if match is not None:
            raise ValueError("match says how to find a palette's colours. Pass palette with it.")
        return _gray_tables(target, threshold.is_midpoint)
    oklab = match is None or check_name(match, ("rgb", "oklab"), "match") == "oklab"
    colors = color_tables(target.tones.tobytes(), target.linear, oklab)
    colors = colors._replace(overshoot=1 + threshold.span)
    luma = target.tones @ LUMA
    return _tables("nearest_color", target, target.tones, None, luma, colors)


@functools.lru_cache(maxsize=32)
def _gray_tables(target: Target, is_midpoint: bool) -> QuantiserTables:
    grays = target.tones
    if len(grays) == 1:  # inputs are clipped to this gray, so the second choice only fills a gap
        grays, target = np.append(grays, grays + 1), replace(target, stored=target.stored[[0, 0]])
    if target.is_binary:
        kind = "binary"
    elif not is_midpoint:
        kind = "between_levels"
    elif np.array_equal(target.tones, np.arange(len(grays), dtype="f4") / (len(grays) - 1)):
        kind = "even_levels"
    else:
        kind = "nearest_level"
    pairs = np.column_stack([grays, np.roll(grays, -1)])
    boundaries = records((grays[:-1, None] + grays[1:, None].astype(np.float64)) / 2)
    return _tables(kind, target, pairs, boundaries, target.tones)


def _tables(
    kind: str,
    target: Target,
    tones: Floats,
    boundaries: Floats | None,
    lightness: NDArray[Any],
    colors: ColorTables | None = None,
) -> QuantiserTables:
    stored = target.stored
    step = int(stored[1]) if stored.nbytes == len(stored) > 1 else 0
    is_even = stored.tolist() == [step * choice for choice in range(len(stored))]
    return QuantiserTables(
        kind,
        records(tones),
        boundaries,
        darkest=float(lightness.min()),
        lightest=float(lightness.max()),
        stored=np.ascontiguousarray(np.concatenate([stored, stored[[0] * 15]])),
        stored_step=step if is_even else 0,
        linear=target.linear,
        srgb=_srgb_curve(),
        colors=colors,
    )


@functools.cache
def _srgb_curve() -> Floats:
    """Return each 8-bit value with its light, and the curve's slope and half curvature there.

    The lights follow once more, end to end, where they are quicker to look up.
    """
    position, step = np.arange(256) / 255, 0.5 / 255
    before, light, after = (srgb_to_linear(position + offset) for offset in (-step, 0, step))
    slope, bend = (after - before) / (2 * step), (after - 2 * light + before) / (2 * step**2)
    # Rounding hides the last digits, in which one machine's maths library differs from another's.
    curve = np.column_stack([position, light, slope.round(5), bend.round(3)])
    return records(np.vstack([curve, light.reshape(-1, 4)]))
