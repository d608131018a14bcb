"""A palette as the tables of the gamut mapping and of the search for the nearest colour."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _ed
from ..._image._images import as_float
from ..._targets import _color_grid
from ..._targets._gamut import gamut
from .records import Floats, aligned, records

_FEW_COLORS = 24  # a larger palette is searched through a grid
_GRID_SIZE = 64
_GRID_SPREAD = 1.2  # half the cells of an axis lie within this many mean deviations of the median
_REACH = 8  # of the outer cells, past any value that the engine matches
_BLOCK = 8  # colours, as in plan.h


class Grid(NamedTuple):
    """The colours that can win in each cell. Cells are smallest where the palette is densest."""

    frame: Floats  #: a centre and a scale: x is at ``(x - centre) / (scale + |x - centre|)``
    cells: NDArray[np.uint16]  #: the first block of each cell's list
    blocks: Floats  #: (n, 4, 8): each column is a row of `ColorTables.matched`
    more_blocks: NDArray[np.uint8]  #: how many follow the first of a list


class ColorTables(NamedTuple):
    oklab: bool
    spacing: float  #: the usual distance between neighbouring colours
    matched: Floats  #: (n, 4): each colour in the space of the match, and its index
    faces: Floats  #: this and the next two are those of `Gamut`
    gamut_bends: Floats
    gamut_table: Floats
    #: (256, 256, 2): for 8-bit green and red, the least and most blue inside. It spares the many
    #: faces of a large palette.
    blue_spans: NDArray[np.uint8] | None
    grid: Grid | None
    overshoot: float = 0  #: how far outside the unit cube a value may get


@functools.lru_cache(maxsize=8)
def color_tables(tones: bytes, linear: bool, oklab: bool) -> ColorTables:
    colors = np.frombuffer(tones, np.float32).reshape(-1, 3)
    matched = records(colors)
    if oklab:
        _ed.oklab(matched)
    matched[:, 3] = np.arange(len(colors))
    gaps = np.abs(colors[:, None] - colors).max(axis=2) + 2 * np.eye(len(colors))
    tables, is_large = gamut(colors, linear), len(colors) > _FEW_COLORS
    byte_tones = as_float(np.arange(256, dtype=np.uint8), linear=linear, dtype=np.float32)
    return ColorTables(
        oklab,
        spacing=float(np.minimum(gaps.min(axis=1), 1).mean()),
        matched=matched,
        faces=tables.faces,
        gamut_bends=tables.bends,
        gamut_table=records(tables.table),
        blue_spans=_color_grid.blue_spans(tables.faces, byte_tones) if is_large else None,
        grid=_grid(matched) if is_large else None,
    )


def _grid(matched: Floats) -> Grid:
    colors = matched[:, :3].astype(np.float64)
    centre = np.median(colors, axis=0)
    scale = _GRID_SPREAD * np.maximum(np.abs(colors - centre).mean(axis=0), 0.003)
    frame = np.array([centre, scale], np.float32)

    def bounds(cells: NDArray[np.floating]) -> NDArray[np.float64]:
        place = 2 * cells / _GRID_SIZE - 1
        distance = place / np.maximum(1 - np.abs(place), 1e-9)
        return np.clip(frame[0, :, None] + frame[1, :, None] * distance, -_REACH, _REACH)

    steps, overlap = np.arange(_GRID_SIZE), 0.001  # rounding may put a value in the next cell
    lows, highs = bounds(steps - overlap), bounds(steps + 1 + overlap)
    cells, lists = _color_grid.build(colors, lows, highs, _BLOCK)
    rows: list[list[int]] = []
    more_blocks: list[int] = []
    for members in lists:
        # A list runs down each column of its blocks in turn, which keeps the order of ties.
        count = -(-len(members) // _BLOCK)
        padded = members + members[-1:] * (-len(members) % _BLOCK)
        rows += (padded[first::count] for first in range(count))
        more_blocks += [count - 1] * count
    rows.append(rows[-1])  # the widest vectors read past a block
    blocks = aligned(matched[np.array(rows)].swapaxes(1, 2))
    return Grid(frame, cells, blocks, np.array(more_blocks, np.uint8))
