"""What `thresholds.Detail` needs to know of the levels or the palette."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._models._color import LUMA, linear_to_srgb
from ..._targets import Target
from .records import Floats, records
from .threshold import ThresholdTables

#: The engine finds detail in steps of two 8-bit grays.
_DETAIL_STEP = 2 / 255
#: A colour whose channels differ by no more than this may stand for a gray in text.
_NEUTRAL = 0.04
#: Keys that one look-up compares.
_BUCKET = 4


@dataclass(frozen=True)
class DetailTables:
    gain: float = 0
    #: (256, 4): the sRGB input that text of each gray is given, and last its 8-bit gray.
    text_tones: Floats | None = None
    #: (buckets, 4): a hash table of the palette's colours, with 10 bits to a channel.
    color_keys: NDArray[np.int32] | None = None
    key_multiplier: int = 0
    key_shift: int = 0


def detail_tables(threshold: ThresholdTables, target: Target) -> DetailTables:
    gain = threshold.detail_gain * _DETAIL_STEP
    return DetailTables(gain, *_for_text(target)) if threshold.keeps_text else DetailTables(gain)


@functools.lru_cache(maxsize=8)
def _for_text(target: Target) -> tuple[Floats, NDArray[np.int32] | None, int, int]:
    values = linear_to_srgb(target.tones) if target.linear else target.tones.astype(np.float64)
    # 8-bit values come back exactly, whatever the maths library's last digits.
    nearest = np.rint(255 * values) / 255
    values = np.where(abs(values - nearest) < 1e-6, nearest, values)
    if not target.is_palette:
        return _text_tones(values[:, None], values), None, 0, 0

    # Black and white stand for the darkest and the lightest colour, since the gamut maps them so.
    grays = values[np.ptp(values, axis=1) <= _NEUTRAL]
    luma = target.tones @ LUMA
    darkest, lightest = values[[luma.argmin(), luma.argmax()]]
    grays = grays[(grays @ LUMA > darkest @ LUMA) & (grays @ LUMA < lightest @ LUMA)]
    steps = np.vstack([darkest, grays[np.argsort(grays @ LUMA, kind="stable")], lightest])
    places = np.concatenate([[0], steps[1:-1] @ LUMA, [1]])
    return _text_tones(steps, places), *_hash_table(values)


def _text_tones(steps: NDArray[np.float64], places: NDArray[np.float64]) -> Floats:
    """Return the step whose place is nearest to each 8-bit gray."""
    middles = ((places[:-1] + places[1:]) * (255 / 2)).round(3)
    table = records(steps[np.searchsorted(middles, np.arange(256), side="right")])
    table[:, 3] = np.rint(255 * table[:, 0])
    return table


def _hash_table(colors: NDArray[np.float64]) -> tuple[NDArray[np.int32], int, int]:
    """Return a table with the multiplier and the shift that take a colour's key to its bucket."""
    channels = (colors.astype(np.float32) * np.float32(1020) + np.float32(0.5)).astype(np.int64)
    keys = sorted(set((channels @ [1 << 20, 1 << 10, 1]).tolist()))
    bits, multiplier = len(keys).bit_length(), 1
    while True:  # most multipliers do, so this takes a try or two
        multiplier = multiplier * 0x9E3779B1 % 2**32
        buckets: list[list[int]] = [[] for _ in range(1 << bits)]
        for key in keys:
            buckets[key * multiplier % 2**32 >> 32 - bits].append(key)
        if max(map(len, buckets)) <= _BUCKET:
            table = [bucket + [-1] * (_BUCKET - len(bucket)) for bucket in buckets]
            return np.array(table, np.int32), multiplier, 32 - bits
