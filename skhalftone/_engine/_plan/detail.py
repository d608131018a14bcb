"""`thresholds.Detail` as tables of bytes, with what it needs to know of the levels or the palette.

A threshold is a code from 2 to 253, in 32nds of the gap between two levels, with 128 at their
midpoint. Pure pixels have the code 1 or 254, and always take the upper or the lower level. Inside
a pure area they are idle, with the code 0 or 255, and hand on no error.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _ed
from ..._models._color import LUMA, linear_to_srgb
from ..._targets import Target
from ..._targets._gray_ramp import black_and_white
from ...thresholds import Detail
from .records import records
from .threshold import ThresholdTables

#: As ``DetailTables`` in plan.h.
_BY_GRAY = np.dtype(
    [
        ("bases", "u1", 256),  # each tone's code
        ("strengths", "u1", 256),  # the pattern's peak, in 64ths
        ("text_grays", "u1", 256),  # the gray that text of each gray is given,
        ("text_tones", "f4", (256, 4)),  # and its tone
        ("gain", "i4"),  # in 8ths
        ("keeps_text", "i4"),
        ("uneven_groups", "i4"),  # a bit for each group of 16 tones whose bases or strengths differ
        ("group_bases", "u1", 16),  # of the other groups, and 0 for those
        ("group_strengths", "u1", 16),
        ("by_tone", "u2", 256),  # the base and, above it, the strength, for one look-up
    ]
)
#: A colour whose channels differ by no more than this may stand for a gray in text.
_NEUTRAL = 0.04


class DetailTables(NamedTuple):
    by_gray: NDArray[Any]
    pattern: NDArray[np.int8] | None  #: with a peak of 127, or None for random noise
    #: A hash table of the palette's colours, with 10 bits to a channel.
    color_keys: NDArray[np.int32] | None = None
    key_multiplier: int = 0
    key_shift: int = 0


def detail_tables(detail: Detail, base: ThresholdTables, target: Target) -> DetailTables:
    bases, strengths = np.full(256, base.base), np.full(256, base.strength)
    if base.by_tone is not None:
        bases, strengths = base.by_tone[:, :2].T.astype(np.float64)
    pattern: NDArray[np.int8] | None = None
    peak = 0.5
    if base.pattern is not None:
        peak = float(np.abs(base.pattern).max()) or 1.0
        pattern = np.rint(base.pattern * np.float32(127 / peak)).astype(np.int8)
    elif base.carrier == "position":
        bases, strengths = bases + strengths * np.linspace(0, 1, 256), np.zeros(256)
        pattern = np.zeros((1, 1 + _ed.pattern_repeat), np.int8)
    if strengths.min() < 0 or max(np.abs(bases - 0.5).max(), strengths.max() * peak) > 4:
        raise ValueError(
            "The base of a Detail must stay within 4 of the midpoint, and its pattern must have a "
            "strength that is not negative and takes it no further than 4. Scale them down."
        )

    table = np.zeros((), _BY_GRAY)
    table["bases"] = np.rint(112 + 32 * bases).clip(2, 253)
    table["strengths"] = np.rint(64 * peak * strengths).clip(0, 255)
    if detail.keep_text or base.keeps_pure:
        table["bases"][[0, -1]] = 255, 0
    groups = np.stack([table["bases"], table["strengths"]]).reshape(2, 16, 16)
    is_even = (groups == groups[..., :1]).all(axis=(0, 2))
    table["uneven_groups"] = ~is_even @ (1 << np.arange(16))
    table["group_bases"], table["group_strengths"] = groups[..., 0] * is_even
    table["by_tone"] = table["bases"] + 256 * table["strengths"].astype(np.uint16)
    table["gain"], table["keeps_text"] = round(8 * detail.gain), detail.keep_text
    if not detail.keep_text:
        return DetailTables(table, pattern)
    table["text_grays"], table["text_tones"], *keys = _for_text(target)
    return DetailTables(table, pattern, *keys)


@functools.lru_cache(maxsize=8)
def _for_text(target: Target) -> tuple[Any, ...]:
    """Return the gray and the tone that text of each gray is given, and a palette's hash table."""
    values = linear_to_srgb(target.tones) if target.linear else target.tones.astype(np.float64)
    # 8-bit values come back exactly, whatever the maths library's last digits.
    nearest = np.rint(255 * values) / 255
    values = np.where(abs(values - nearest) < 1e-6, nearest, values)
    if not target.is_palette:
        chosen = _nearest(values)
        return np.rint(255 * values[chosen]), records(target.tones[chosen, None])

    # Black and white stand for the darkest and the lightest colour, since the gamut maps them so.
    darkest, lightest = black_and_white(target.tones.astype(float), target.linear)
    luma, is_gray = values @ LUMA, np.ptp(values, axis=1) <= _NEUTRAL
    grays = np.flatnonzero(is_gray & (luma > luma[darkest]) & (luma < luma[lightest]))
    steps = np.array([darkest, *grays[np.argsort(luma[grays], kind="stable")], lightest])
    chosen = steps[_nearest(np.concatenate([[0], luma[steps[1:-1]], [1]]))]
    keys = _hash_table(np.vstack([values, [0] * 3, [1] * 3]))
    return np.arange(256), records(target.tones[chosen]), *keys


def _nearest(places: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return which of the rising places is nearest to each 8-bit gray."""
    middles = ((places[:-1] + places[1:]) * (255 / 2)).round(3)
    return np.searchsorted(middles, np.arange(256), side="right")


def _hash_table(colors: NDArray[np.float64]) -> tuple[NDArray[np.int32], int, int]:
    """Return a table with the multiplier and the shift that take a colour's key to its slot.

    A key has a byte for each channel, red lowest. Above them are two more bits of each, so that a
    16-bit colour is not taken for the 8-bit one beside it.
    """
    quarters = (colors.astype(np.float32) * np.float32(1020) + np.float32(0.5)).astype(np.int64)
    parts = (quarters >> 2 << [0, 8, 16]) + ((quarters & 3) << [24, 26, 28])
    # np.unique would import numpy.ma, which adds 20 ms to the first call.
    keys = np.array(sorted(set(parts.sum(axis=1).tolist())), np.int64)
    bits, multiplier = (len(keys) ** 2 // 8 + len(keys)).bit_length(), 1
    while True:  # with so many slots, a few dozen tries give each key its own
        multiplier = multiplier * 0x9E3779B1 % 2**32
        slots = keys * multiplier % 2**32 >> 32 - bits
        table = np.full(1 << bits, -1, np.int32)
        table[slots] = keys
        if np.array_equal(table[slots], keys):
            return table, multiplier, 32 - bits
