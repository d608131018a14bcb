"""A palette as the tables of the gamut mapping and of the search for the nearest colour."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ... import _ed
from ..._targets import _color_grid
from ..._targets._gamut import gamut
from .records import Floats, records

_FEW_COLORS = 24  # a larger palette is searched through a grid
_FEW_FACES = 12  # of a gamut with more, only those near the colour are tried
_FACE_CELLS = 24
_GRID_SIZE = 64
_GRID_SPREAD = 1.2  # half the cells of an axis lie within this many mean deviations of the median
_REACH = 8  # of the outer cells, past any value that the engine matches
_ROUNDING = 1e-5  # more than float32 can change the height above a face


@dataclass(frozen=True)
class Grid:
    """The colours that can win in each cell. Cells are smallest where the palette is densest."""

    size: int
    frame: Floats  #: a centre and a scale: x is at ``(x - centre) / (scale + |x - centre|)``
    starts: NDArray[np.int32]
    candidates: NDArray[np.uint16]  #: offsets in `ColorTables.matched`


@dataclass(frozen=True)
class ColorTables:
    oklab: bool
    spacing: float  #: the usual distance between neighbouring colours
    matched: Floats  #: (n, 4): each colour in the space of the match, and its index
    faces: Floats  #: this and the next two are those of `Gamut`
    gamut_bends: Floats
    gamut_table: Floats
    cell_faces: NDArray[np.uint64] | None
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
    tables = gamut(colors, linear)
    return ColorTables(
        oklab,
        spacing=float(np.minimum(gaps.min(axis=1), 1).mean()),
        matched=matched,
        faces=tables.faces,
        gamut_bends=tables.bends,
        gamut_table=records(tables.table),
        cell_faces=_cell_faces(tables.faces) if len(tables.faces) > _FEW_FACES else None,
        grid=_grid(matched[:, :3].astype(np.float64)) if len(colors) > _FEW_COLORS else None,
    )


def _cell_faces(faces: Floats) -> NDArray[np.uint64]:
    """Return the faces that tell what is outside in each cell, as bits of their numbers mod 64."""
    shape, half_cell = (_FACE_CELLS,) * 3, 0.5 / _FACE_CELLS
    centres = (np.indices(shape).reshape(3, -1).T + 0.5) / _FACE_CELLS
    normals, offsets = faces[:, :3].astype(np.float64), faces[:, 3].astype(np.float64)
    crossing, beyond = np.zeros((2, len(centres)), np.uint64)
    for number, (normal, offset) in enumerate(zip(normals, offsets, strict=True)):
        bit = np.uint64(1 << number % 64)
        height, swing = centres @ normal - offset, half_cell * np.abs(normal).sum() + _ROUNDING
        beyond[(height > swing) & (beyond == 0)] = bit
        cells = np.flatnonzero((height > -swing) & (beyond == 0))
        # A face adds nothing where another is higher throughout the cell.
        leads = centres[cells] @ (normals - normal).T - (offsets - offset)
        is_hidden = leads > half_cell * np.abs(normals - normal).sum(axis=1) + _ROUNDING
        crossing[cells[~is_hidden.any(axis=1)]] |= bit
    # A face with the whole cell beyond it is enough.
    return np.where(beyond, beyond, crossing).reshape(shape)


def _grid(colors: NDArray[np.float64]) -> Grid:
    centre = np.median(colors, axis=0)
    scale = _GRID_SPREAD * np.maximum(np.abs(colors - centre).mean(axis=0), 0.003)
    frame = np.array([centre, scale], np.float32)

    def bounds(cells: NDArray[np.floating]) -> NDArray[np.float64]:
        place = 2 * cells / _GRID_SIZE - 1
        distance = place / np.maximum(1 - np.abs(place), 1e-9)
        return np.clip(frame[0, :, None] + frame[1, :, None] * distance, -_REACH, _REACH)

    cells, overlap = np.arange(_GRID_SIZE), 0.001  # rounding may put a value in the next cell
    starts, lists = _color_grid.build(colors, bounds(cells - overlap), bounds(cells + 1 + overlap))
    starts = np.pad(starts, (0, 2))  # they are read four at a time
    return Grid(_GRID_SIZE, frame, starts, 4 * lists.astype(np.uint16))
