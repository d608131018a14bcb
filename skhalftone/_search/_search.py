"""Direct binary search on one plane: set up the compiled loop, anneal, then descend."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._models._dot_overlap import coverage_table, window_indices
from .._models._vision import Floats
from ._cost import convolve, dot_price, fold
from ._dbs import NEAR_RADIUS, Search
from ._start import share_before_printing, starting_pattern

#: Tones are sparse if each dot has more than half of the eye's blur to itself. There the cost
#: hardly depends on the number of dots, so they may move but never come or go.
_SPARSE = 2.0

#: If the blur covers fewer pixels, all tones count as sparse, or midtones become a checkerboard.
_LEAST_BLUR = 12

#: The first and last temperature, as shares of what moving a lone dot by one pixel costs.
_TEMPERATURES = (0.063, 0.034)

#: A move must gain this much of a lone dot's cost, or rounding errors could make moves cycle.
_MIN_GAIN = 1e-4

#: The slope's entries that one compiled call may update, so that Ctrl-C is seen soon.
_WORK_PER_CALL = 1 << 28


class Stopped(Exception):
    """The search was told to stop."""


@dataclass(frozen=True)
class PlaneSearch:
    """The settings that all planes of an image share. Calling it searches one plane."""

    tones: NDArray[np.float32]  #: the levels, rising
    correlation: Floats
    wrap: bool
    rho: float | None
    anneal: int
    stop: threading.Event = field(default_factory=threading.Event)

    def __call__(
        self, gray: Floats, start: Floats | None, rng: np.random.Generator
    ) -> NDArray[np.uint8]:
        """Return each pixel's position in `tones`: one of the two on either side of its gray."""
        if len(self.tones) == 1 or gray.size == 0:
            return np.zeros(gray.shape, np.uint8)
        # Rounded as the tones are, so that a gray equal to one of them is seen to be.
        gray = np.clip(gray.astype(np.float32, order="C"), self.tones[0], self.tones[-1])
        lower, low, gap = self._bracket(gray)
        share = (gray - low) / gap
        free = (share > 0) & (share < 1)
        if self.rho is not None:
            share = share_before_printing(share, self.rho, rng)
        density = np.minimum(share, 1 - share)
        blur = float(self.correlation.sum())
        sparse = density < (_SPARSE / blur if blur > _LEAST_BLUR else 1)
        price = np.copysign(gap * free, 0.5 - share) * dot_price(density, self.correlation)
        if self.rho is not None:
            # Dots of ink spread beyond their pixel. Holes in it shrink, and cost next to nothing.
            sparse &= share > 0.5
            price *= (share > 0.5) * math.pi * self.rho**2 / 2

        upper = starting_pattern(share, rng) if start is None else start >= low + gap / 2
        upper = np.ascontiguousarray(np.where(free, upper, share > 0.5))
        step = np.where(upper, -gap, gap) * free
        search = self._prepare(step, low + gap * upper, gray + price, ~sparse)
        self._anneal(search, gray.shape, rng)
        self._descend(search, gray.shape)
        return (lower + np.where(free, step < 0, upper)).astype(np.uint8)

    def _bracket(self, gray: NDArray[Any]) -> tuple[Any, Any, Any]:
        """Return the position and the value of the tone below each gray, and the gap above it."""
        lower = np.searchsorted(self.tones[1:-1], gray, "right") if len(self.tones) > 2 else 0
        return lower, self.tones[lower], np.diff(self.tones)[lower]

    def _prepare(
        self, step: NDArray[Any], shown: NDArray[Any], aim: Floats, may_toggle: NDArray[np.bool_]
    ) -> Search:
        windows = printed = None
        if self.rho is not None:
            windows = window_indices(shown == 0, wrap=self.wrap)
            printed = (1 - coverage_table(self.rho)).astype(np.float32)
            shown = printed[windows]
        # A small tile meets its own copies. No tile wider than this does.
        apart = len(self.correlation) + 2 * NEAR_RADIUS
        period = tuple(min(n, apart) if self.wrap else apart for n in step.shape)
        offset = np.arange(-NEAR_RADIUS, NEAR_RADIUS + 1)
        near = fold(self.correlation, period)[np.ix_(offset % period[0], offset % period[1])]
        return Search(
            step,
            convolve(shown - aim, self.correlation, wrap=self.wrap),
            may_toggle.view(np.uint8),
            self.correlation.astype(np.float32),
            near.astype(np.float32),
            self.wrap,
            windows,
            printed,
        )

    def _anneal(self, search: Search, shape: tuple[int, ...], rng: np.random.Generator) -> None:
        """Run Metropolis sweeps at falling temperatures."""
        centre = len(self.correlation) // 2
        shift_cost = 2 * (1 - self.correlation[centre, centre + 1])
        choices = 4096
        for temperature in np.linspace(*_TEMPERATURES, self.anneal):
            slack = rng.standard_exponential(shape[1] + choices, np.float32)
            slack *= np.float32(temperature * shift_cost)
            offsets = rng.integers(choices, size=(shape[0], 4)).astype(np.intp)
            for first, last in self._bands(shape):
                search.anneal(first, slack, offsets[first:last])

    def _descend(self, search: Search, shape: tuple[int, ...]) -> None:
        """Make every move that gains, until a sweep over all pixels finds none."""

        def sweep() -> int:
            return sum(search.sweep(*band, _MIN_GAIN) for band in self._bands(shape))

        while sweep():
            while sweep():
                pass
            search.wake()

    def _bands(self, shape: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        rows = max(_WORK_PER_CALL // (shape[1] * self.correlation.size), 1)
        for first in range(0, shape[0], rows):
            if self.stop.is_set():
                raise Stopped
            yield first, first + rows
