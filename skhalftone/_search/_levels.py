"""The search among grays: each pixel takes one of the two levels on either side of its value."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._models._dot_overlap import coverage_table, window_indices
from .._models._vision import Floats
from .._targets import Target
from ._cost import DotPrice, shift_cost, sparse_below
from ._dbs import PINNED, SPARSE, UPPER, LevelSearch, PrintSearch, Search
from ._detail import REWARD, detail
from ._search import Cooling, SlopeFiller, settle
from ._stripes import Stripes, Tile

Singles: TypeAlias = NDArray[np.float32]
Flags: TypeAlias = NDArray[np.uint8]
Arrays: TypeAlias = list[Any]

#: The largest step, and the smallest. One smaller still would drown in the slope's rounding.
_FULL_STEP, _LEAST_STEP = 1 << 14, 1 << 6


def step_sizes(weights: NDArray[Any]) -> Singles:
    """Return the whole numbers that stand for steps from 0 to 1."""
    return np.maximum(np.rint(weights * _FULL_STEP), _LEAST_STEP).astype(np.float32)


class GrayPlane:
    """A plane of the image, which is read a tile at a time."""

    def __init__(self, samples: NDArray[Any], target: Target) -> None:
        self.samples, self.target = samples, target

    def grays(self, tile: Tile) -> Singles:
        """Return the values, held between the darkest and the lightest level."""
        return self._to_grays(self.samples[tile])

    def bracket(self, grays: Singles) -> tuple[Any, Singles]:
        """Return the position of the level below each gray, and how far it is to the next."""
        tones = self.target.tones
        lower = np.searchsorted(tones[1:-1], grays, "right") if len(tones) > 2 else 0
        share: Any = (grays - tones[lower]) / np.diff(tones)[lower]
        return lower, share

    def lower(self, tile: Tile) -> Any:
        """Return the position of the level below each pixel."""
        return self._read_lower(tile)[0] if len(self.target.tones) > 2 else 0

    def reader(self, describe: Callable[[Singles], Arrays]) -> Callable[[Tile], Arrays]:
        """Return `describe` as a function of a tile. For 8 bits, it is tabulated."""
        if self.samples.dtype != np.uint8:
            return lambda tile: describe(self.grays(tile))
        tables = describe(self._to_grays(np.arange(256, dtype=np.uint8)))

        def look_up(tile: Tile) -> Arrays:
            places = self.samples[tile].astype(np.intp, order="C")
            return [table.take(places) if np.ndim(table) else table for table in tables]

        return look_up

    @functools.cached_property
    def _read_lower(self) -> Callable[[Tile], Arrays]:
        return self.reader(lambda grays: [self.bracket(grays)[0].astype(np.uint8)])

    def _to_grays(self, samples: NDArray[Any]) -> Singles:
        # Rounded as the tones are, so that a gray equal to one of them is seen to be.
        grays = as_float(samples, linear=self.target.linear, dtype=np.float32)
        return np.ascontiguousarray(grays.clip(self.target.tones[0], self.target.tones[-1]))


@dataclass(frozen=True)
class Printer:
    """A printer whose dots overlap."""

    rho: float
    #: From a gray to the share of white pixels that prints as that gray.
    share_for: Callable[[Singles], Singles]


@dataclass(frozen=True)
class GraySearch:
    """The settings that all planes of an image share."""

    correlation: Floats
    cooling: Cooling
    sharpness: float
    printer: Printer | None

    def run(
        self, plane: GrayPlane, flags: Flags, stripes: Stripes, rng: np.random.Generator
    ) -> NDArray[Any]:
        """Return the halftone that the search reaches from the start that `flags` describe."""
        step = np.empty(stripes.shape, np.int16)
        # Nothing keeps the search, so its slope is freed before the result takes up memory.
        settle(
            self._prepare(plane, step, flags, stripes), stripes, self.correlation, self.cooling, rng
        )
        stored = plane.target.stored
        result = np.empty(stripes.shape, stored.dtype)
        for tile in stripes.all_tiles():
            upper = (step[tile] < 0) | (flags[tile] & (PINNED | UPPER) == PINNED | UPPER)
            result[tile] = upper if stored.dtype == bool else stored[plane.lower(tile) + upper]
        return result

    def _prepare(
        self, plane: GrayPlane, step: NDArray[np.int16], flags: Flags, stripes: Stripes
    ) -> Search:
        """Fill in `step`, flag the sparse pixels, and return the search."""
        filler, printer = SlopeFiller(stripes, self.correlation), self.printer
        gaps = np.diff(plane.target.tones)
        sizes = step_sizes(gaps / gaps.max()) if printer is None else np.ones(1, np.float32)
        reward = self.sharpness * REWARD * shift_cost(self.correlation)
        price_of = DotPrice(self.correlation)
        if printer is not None:
            windows = window_indices(flags & UPPER == 0, wrap=stripes.wrap)
            printed = (1 - coverage_table(printer.rho)).astype(np.float32)

        def describe(grays: Singles) -> Arrays:
            lower, aim = plane.bracket(grays)
            share = aim if printer is None else printer.share_for(aim)
            density = np.minimum(share, 1 - share)
            sparse = density < sparse_below(self.correlation)
            price = np.copysign(price_of(density), 0.5 - share) * ((aim > 0) & (aim < 1))
            if printer is not None:
                # Dots of ink spread beyond their pixel. Holes in it shrink, and cost very little.
                sparse &= share > 0.5
                price *= (share > 0.5) * math.pi * printer.rho**2 / 2
            return [sizes[lower].astype(np.int16), aim + price, sparse * SPARSE]

        read = plane.reader(describe)

        def prepare(tile: Tile) -> None:
            size, aim, sparse = read(tile)
            upper = flags[tile] & UPPER
            step[tile] = size * ((flags[tile] & PINNED == 0) * (1 - 2 * upper.view(np.int8)))
            flags[tile] |= sparse
            filler.add(tile, size * ((upper if printer is None else printed[windows[tile]]) - aim))
            if self.sharpness:
                filler.slope.values[tile] -= reward * size * detail(plane.grays, tile, stripes)

        stripes.each_tile(prepare)
        if printer is None:
            return LevelSearch(filler.slope, step, flags, stripes.crew.poll)
        return PrintSearch(filler.slope, step, flags, stripes.crew.poll, windows, printed)
