"""The ink that a printer model looks at, as taps whose sum is an offset in a table of grays.

The lanes find the grays of several neighbours with one such look-up.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .error import ErrorTables
from .kernel import TAP, Taps

Place = tuple[int, int]  # rows above a pixel, and columns behind it

_MOST_BITS = 12  # in the index of a table that still fits a cache
_FINISHED_NEIGHBOURS = [(0, 1), (1, -1), (1, 0), (1, 1)]  # in the order of `error._outcome_grays`


class WindowTables(NamedTuple):
    inks: Taps  #: `size` taps for each window
    size: int = 0
    taps_per_window: int = 0  #: the kernel's taps share windows, in their order
    grays: NDArray[np.float32] | None = None  #: (windows, 2 ** size, 4): those of the senders


def window_tables(error: ErrorTables, taps: Taps, ink_trace: int) -> WindowTables:
    if error.coverage is None:
        return WindowTables(np.empty(0, TAP))
    if error.kind == "bias_reduced":
        return WindowTables(_ink_taps([_FINISHED_NEIGHBOURS], ink_trace), size=4)
    senders = tuple(taps[["down", "ahead"]].tolist())
    return _overlap_windows(error.coverage[:, 0].tobytes(), senders, ink_trace)


@functools.lru_cache(maxsize=8)
def _overlap_windows(table: bytes, senders: tuple[Place, ...], ink_trace: int) -> WindowTables:
    for shared in (4, 2, 1):
        groups = [senders[first : first + shared] for first in range(0, len(senders), shared)]
        windows = [
            sorted({place for sender in group for place in _around(sender) if place > (0, 0)})
            for group in groups
        ]
        size = max(map(len, windows))
        if size <= _MOST_BITS:
            break
    grays = np.zeros((len(groups), 1 << size, 4), np.float32)
    bits = np.arange(1 << size) >> np.arange(size)[:, None] & 1
    for group, window, records in zip(groups, windows, grays, strict=True):
        inks = dict(zip(window, bits, strict=False))
        for field, sender in enumerate(group):
            index = sum(inks.get(place, 0) << bit for bit, place in enumerate(_around(sender)))
            records[:, field] = np.frombuffer(table, np.float32)[index]
    return WindowTables(_ink_taps(windows, ink_trace), size, shared, grays)


def _around(centre: Place) -> list[Place]:
    """Return a 3 x 3 window, from the lowest bit of `coverage_table`'s index to the highest."""
    steps = itertools.product((-1, 0, 1), repeat=2)
    return [(centre[0] + up, centre[1] + back) for up, back in steps]


def _ink_taps(windows: list[list[Place]], trace: int) -> Taps:
    taps = np.full((len(windows), max(map(len, windows))), np.array((trace, 0, 1, 0), TAP))
    for row, window in zip(taps, windows, strict=True):
        row[: len(window)] = [(trace, *place, 4 << bit) for bit, place in enumerate(window)]
    return taps.ravel()
