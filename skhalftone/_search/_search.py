"""The course of every search: fill in the slope, anneal, then descend."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._engine._backends import current_backend
from .._models._vision import Floats
from ._cost import fold, shift_cost
from ._dbs import Search, Slope
from ._stripes import Stripes, Tile, widened

#: A stripe gets this many sweeps at a time. More would mean fewer waits for the other threads,
#: but larger steps in temperature between stripes.
_SWEEPS_PER_VISIT = 8

#: Each row reads its random slack from one of this many places in a shared list.
_SLACK_PLACES = 4096


class SlopeFiller:
    """Makes a `Slope` from the errors of tiles. Unless the plane wraps, there is none outside."""

    def __init__(self, stripes: Stripes, correlation: Floats) -> None:
        self.slope = Slope(stripes.shape, correlation, stripes.wrap, current_backend())
        self._margin = 0 if stripes.wrap else len(correlation) // 2
        sizes = np.minimum(stripes.tile_shape, stripes.shape) + 2 * self._margin
        self._shape = tuple(n if stripes.wrap else fft.next_fast_len(n, real=True) for n in sizes)
        self._gain = fft.rfft2(fold(correlation, self._shape).astype(np.float32)).real.copy()

    def add(self, tile: Tile, error: NDArray[Any]) -> None:
        """Add a tile's error, convolved with the correlation."""
        margin, values = self._margin, self.slope.values
        padded = np.zeros(self._shape, np.float32)
        padded[margin : margin + error.shape[0], margin : margin + error.shape[1]] = error
        spectrum = fft.rfft2(padded)
        spectrum *= self._gain
        blurred = fft.irfft2(spectrum, self._shape, overwrite_x=True)
        reached, ((top, _), (left, _)) = widened(tile, margin, values.shape)
        height, width = values[reached].shape
        values[reached] += blurred[top : top + height, left : left + width]


@dataclass(frozen=True)
class Cooling:
    """The annealing that comes before the descent."""

    sweeps: int
    #: The first and last temperature, as shares of what moving a lone dot by one pixel costs.
    temperatures: tuple[float, float]


def settle(
    search: Search,
    stripes: Stripes,
    correlation: Floats,
    cooling: Cooling,
    rng: np.random.Generator,
) -> None:
    """Anneal, and then make every move that gains until there is none."""
    temperatures = np.linspace(*cooling.temperatures, cooling.sweeps) * shift_cost(correlation)
    sweep_worth = 1 / (cooling.sweeps + 16)  # the descent takes about as long as 16 sweeps
    for first in range(0, cooling.sweeps, _SWEEPS_PER_VISIT):
        _anneal(search, stripes, temperatures[first : first + _SWEEPS_PER_VISIT], rng, sweep_worth)
    descend(search, stripes, 16 * sweep_worth)


def _anneal(
    search: Search,
    stripes: Stripes,
    temperatures: Floats,
    rng: np.random.Generator,
    sweep_worth: float,
) -> None:
    """Run a Metropolis sweep at each temperature."""
    height, width = stripes.shape
    slack = np.empty((len(temperatures), width + _SLACK_PLACES), np.float32)
    offsets = np.empty((len(temperatures), height, 4), np.uint16)
    for sweep, temperature in enumerate(temperatures):
        slack[sweep] = rng.standard_exponential(slack.shape[1], np.float32)
        slack[sweep] *= np.float32(temperature)
        offsets[sweep] = rng.integers(_SLACK_PLACES, size=(height, 4))
    stripes.each(
        lambda rows: search.anneal(rows.start, rows.stop, slack, offsets),
        worth=sweep_worth * len(temperatures),
    )


def descend(search: Search, stripes: Stripes, worth: float = 1) -> None:
    """Settle each stripe, and again for as long as its neighbours unsettle it."""
    moved = [True]
    while any(moved):
        moved.clear()
        stripes.each(lambda rows: moved.append(search.descend(rows.start, rows.stop)), worth=worth)
        worth = 0  # later rounds are short
