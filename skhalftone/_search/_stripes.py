"""How threads share a plane, with the same result for any number of them.

The plane is cut into stripes, each so tall that nothing done in the stripe above it can meet
anything done in the stripe below. All even stripes are worked on, in any order, and then all odd
ones. Within a stripe, NumPy takes one tile at a time, so that its temporary arrays stay small.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from ._crew import Crew
from ._dbs import clearance

Tile: TypeAlias = tuple[slice, slice]

#: With the default eye's margins, such a tile just fills a Fourier transform of 128 x 512. Its
#: height is a whole number of the search's blocks.
_TILE_SHAPE = (88, 472)


class Stripes:
    """The stripes of a plane, for a correlation that reaches `reach` pixels from its centre.

    A plane that wraps is a single tile.
    """

    def __init__(self, shape: tuple[int, ...], reach: int, crew: Crew, *, wrap: bool) -> None:
        self.shape, self.crew, self.wrap = shape, crew, wrap
        height = max(_TILE_SHAPE[0], clearance(reach))
        self.tile_shape = shape if wrap else (height, max(_TILE_SHAPE[1], height))
        self.rows = _cut(shape[0], self.tile_shape[0])
        #: With fewer stripes, no two can be worked on at once.
        self.threads = crew.threads if len(self.rows) > 2 else 1

    def each(self, task: Callable[[slice], object], *, worth: float = 0) -> None:
        """Call `task` with the rows of each stripe. That is the share `worth` of a search."""

        def counted(rows: slice) -> None:
            task(rows)
            self.crew.advance(worth * (rows.stop - rows.start) * self.shape[1])

        for first in 0, 1:
            self.crew.each(counted, self.rows[first::2], self.threads)

    def each_tile(self, task: Callable[[Tile], object]) -> None:
        """Call `task` with each tile. It may write to the margins round its tile."""

        def along(rows: slice) -> None:
            for tile in self.tiles(rows):
                self.crew.poll()
                task(tile)

        self.each(along)

    def all_tiles(self) -> Iterator[Tile]:
        """Yield every tile, for work so light that threads would only wait for the GIL."""
        for rows in self.rows:
            self.crew.poll()
            yield from self.tiles(rows)

    def tiles(self, rows: slice) -> Iterator[Tile]:
        """Yield the tiles of a stripe, from the left."""
        return ((rows, columns) for columns in _cut(self.shape[1], self.tile_shape[1]))


def widened(tile: Tile, margin: int, shape: tuple[int, ...]) -> tuple[Tile, list[tuple[int, int]]]:
    """Return a tile with its margins, and how much of each lies outside a plane of `shape`."""
    inside, outside = [], []
    for part, size in zip(tile, shape, strict=True):
        start, stop = part.start - margin, part.stop + margin
        inside.append(slice(max(start, 0), min(stop, size)))
        outside.append((max(-start, 0), max(stop - size, 0)))
    return (inside[0], inside[1]), outside


def _cut(size: int, length: int) -> list[slice]:
    return [slice(start, min(start + length, size)) for start in range(0, size, length)]
