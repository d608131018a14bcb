"""The search among grays: each pixel takes one of the two levels on either side of its value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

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

#: The largest step, and the smallest. One smaller still would drown in the slope's rounding.
_FULL_STEP, _LEAST_STEP = 1 << 14, 1 << 6


def step_sizes(weights: NDArray[Any]) -> Singles:
    """Return the whole numbers that stand for steps from 0 to 1."""
    return np.maximum(np.rint(weights * _FULL_STEP), _LEAST_STEP).astype(np.float32)


class Bracket(NamedTuple):
    """Where each pixel of a tile lies among the levels."""

    lower: Any  #: the position of the level below it
    share: Singles  #: how far it is from that level to the next


class GrayPlane:
    """A plane of the image, which is read a tile at a time."""

    def __init__(self, samples: NDArray[Any], target: Target) -> None:
        self.samples, self.target = samples, target
        self._table = self._grays(np.arange(256, dtype=np.uint8))

    def grays(self, tile: Tile) -> Singles:
        """Return the values, held between the darkest and the lightest level."""
        samples = self.samples[tile]
        return self._table.take(samples) if samples.dtype == np.uint8 else self._grays(samples)

    def bracket(self, tile: Tile) -> Bracket:
        """Return the values as mixtures of two levels."""
        grays, tones = self.grays(tile), self.target.tones
        if self.target.is_binary:
            return Bracket(0, grays)
        lower = np.searchsorted(tones[1:-1], grays, "right")
        return Bracket(lower, (grays - tones[lower]) / np.diff(tones)[lower])

    def lower(self, tile: Tile) -> Any:
        """Return `Bracket.lower` alone."""
        return self.bracket(tile).lower if len(self.target.tones) > 2 else 0

    def _grays(self, samples: NDArray[Any]) -> Singles:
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

        def store(tile: Tile) -> None:
            result[tile] = stored.take(plane.lower(tile) + is_upper(step[tile], flags[tile]))

        stripes.each_tile(store)
        return result

    def _prepare(
        self, plane: GrayPlane, step: NDArray[np.int16], flags: Flags, stripes: Stripes
    ) -> Search:
        """Fill in `step`, flag the sparse pixels, and return the search."""
        filler, printer = SlopeFiller(stripes, self.correlation), self.printer
        gaps = np.diff(plane.target.tones)
        sizes = step_sizes(gaps / gaps.max()) if printer is None else np.ones(1, np.float32)
        price_of = DotPrice(self.correlation)
        reward = self.sharpness * REWARD * shift_cost(self.correlation) * sizes.max() / gaps.max()
        if printer is not None:
            windows = window_indices(flags & UPPER == 0, wrap=stripes.wrap)
            printed = (1 - coverage_table(printer.rho)).astype(np.float32)

        def prepare(tile: Tile) -> None:
            lower, aim = plane.bracket(tile)
            share = aim if printer is None else printer.share_for(aim)
            density = np.minimum(share, 1 - share)
            sparse = density < sparse_below(self.correlation)
            price = np.copysign(price_of(density), 0.5 - share)
            shown = upper = flags[tile] & UPPER
            if printer is not None:
                # Dots of ink spread beyond their pixel. Holes in it shrink, and cost very little.
                sparse &= share > 0.5
                price *= (share > 0.5) * math.pi * printer.rho**2 / 2
                shown = printed[windows[tile]]
            free = flags[tile] & PINNED == 0
            step[tile] = sizes[lower].astype(np.int16) * (free * (1 - 2 * upper.view(np.int8)))
            flags[tile] |= sparse * SPARSE
            filler.add(tile, sizes[lower] * (shown - (aim + price * free)))
            if self.sharpness:
                filler.slope.values[tile] -= reward * detail(plane.grays, tile, stripes)

        stripes.each_tile(prepare)
        if printer is None:
            return LevelSearch(filler.slope, step, flags, stripes.crew.poll)
        return PrintSearch(filler.slope, step, flags, stripes.crew.poll, windows, printed)


def is_upper(step: NDArray[np.int16], flags: Flags) -> NDArray[np.bool_]:
    """Return which pixels have the higher of their two values."""
    return (step < 0) | (step == 0) & (flags & UPPER != 0)
