"""What the encoder of each format is given."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._frame import Dpi, band_rows

BLACK_AND_WHITE = np.array([[0, 0, 0], [255, 255, 255]], np.uint8)
#: Dots are close to noise, so a longer search does not make them much smaller.
DEFLATE_LEVEL = 3


@dataclass(frozen=True)
class Page:
    """A halftone on its way to a file."""

    shape: tuple[int, int]
    blocks: Iterable[NDArray[Any]]  #: rows of bool, of indices into `colors`, or of RGB
    colors: NDArray[np.uint8] | None = None  #: (n, 3)
    dpi: Dpi | None = None
    transparent: int | None = None  #: the index that lets the background show
    duration: float = 0  #: of a frame in an animation, in milliseconds
    is_rgb: bool = False  #: whether `blocks` hold uint8 colours, too many for a table

    @property
    def table(self) -> NDArray[np.uint8]:
        """The colour of each index. False and True count as 0 and 1."""
        return BLACK_AND_WHITE if self.colors is None else self.colors

    @property
    def bits(self) -> int:
        """The least depth that holds every index, or each channel of RGB."""
        return next(b for b in (1, 2, 4, 8) if (256 if self.is_rgb else len(self.table)) <= 1 << b)

    def padded_table(self, bits: int) -> NDArray[np.uint8]:
        """Return `table`, filled up with black to every index of this depth."""
        table = np.zeros((1 << bits, 3), np.uint8)
        table[: len(self.table)] = self.table
        return table

    def strips(self, rows: int | None = None) -> Iterator[NDArray[Any]]:
        """Yield 2-D strips of even height, so that a file's bytes do not depend on the blocks."""
        for strip in rebatch(self.blocks, rows or band_rows(self.shape[1])):
            yield strip.reshape(len(strip), -1)

    def rgb_strips(self) -> Iterator[NDArray[np.uint8]]:
        """Yield the colours, in strips of shape (rows, columns, 3)."""
        for strip in self.strips():
            yield strip.reshape(len(strip), -1, 3) if self.is_rgb else self.table.take(strip, 0)

    def with_transparency(self, hidden: Iterable[NDArray[np.bool_]]) -> "Page":
        """Return the page with one more index, a transparent one, wherever `hidden` is true.

        `hidden` yields the rows of a mask, in blocks of any height.
        """
        index = len(self.table)
        if self.is_rgb or index > 255:
            raise ValueError("Transparency takes one of a file's 256 colours. Use at most 255.")
        masks = rebatch(hidden, band_rows(self.shape[1]))
        blocks = (
            np.where(mask, np.uint8(index), strip)
            for strip, mask in zip(self.strips(), masks, strict=True)
        )
        # White, for programs that ignore transparency.
        colors = np.vstack([self.table, BLACK_AND_WHITE[1]])
        return replace(self, blocks=blocks, colors=colors, transparent=index)


def rebatch(blocks: Iterable[NDArray[Any]], rows: int) -> Iterator[NDArray[Any]]:
    """Yield the same rows in blocks of `rows`; the last may be shorter."""
    parts: list[NDArray[Any]] = []
    missing = rows
    for block in blocks:
        while len(block):
            parts.append(block[:missing])
            block, missing = block[missing:], missing - len(parts[-1])
            if missing == 0:
                yield parts[0] if len(parts) == 1 else np.concatenate(parts)
                parts, missing = [], rows
    if parts:
        yield np.concatenate(parts)
