"""How a screen chooses for one pixel: between two grays, among several, or from a palette.

A rule's `prepare` turns a matrix of thresholds into the numbers that it compares with. Its call
fills `out` from some rows of an image and those numbers, tiled to the same size.
"""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._models._color import linear_to_srgb
from .._shared._checks import check_values
from .._targets import Target
from .._targets._gamut import gamut
from .._targets._hull import principal_axes
from .._targets._mixtures import Mixtures
from ._matrices import Matrix

Array = NDArray[Any]

_FRACTION_BITS = 16
_LEAST_SHARE = 2e-5  # of a colour in a mixture: anything less is rounding, and would leave specks


class Rule(Protocol):
    pixels: int  #: how many to pass at once, so that temporary arrays stay in the cache

    def prepare(self, matrix: Matrix) -> Array: ...
    def __call__(self, rows: Array, tiled: Array, out: Array) -> None: ...


class BlackOrWhite:
    """One comparison in the image's own dtype."""

    pixels = 1 << 17

    def __init__(self, target: Target, dtype: np.dtype[Any]) -> None:
        self._target, self._dtype = target, dtype.newbyteorder("=")

    def prepare(self, matrix: Matrix) -> Array:
        values = np.minimum(linear_to_srgb(matrix), 1) if self._target.linear else matrix
        if self._dtype.kind == "f":
            dtype = np.promote_types(self._dtype, np.float32)
            return np.maximum(values.astype(dtype), np.finfo(np.float32).tiny)
        white = 1 if self._dtype.kind == "b" else np.iinfo(self._dtype).max
        return np.maximum(np.ceil(values * white * (1 - 1e-12)), 1).astype(self._dtype)

    def __call__(self, rows: Array, tiled: Array, out: Array) -> None:
        check_values(rows)
        stored = self._target.stored
        if out.itemsize == 1 and stored.tolist() == [0, 1]:
            np.greater_equal(rows, tiled, out=out.view(bool))
        else:
            out[...] = stored.take(rows >= tiled)


class Grays:
    """The level above if the pixel's place between its two levels reaches the threshold."""

    pixels = 1 << 16

    def __init__(self, target: Target, dtype: np.dtype[Any]) -> None:
        self._target, self._places = target, None
        if dtype.kind == "u" and dtype.itemsize <= 2:
            self._places = self._place(np.arange(np.iinfo(dtype).max + 1).astype(dtype))

    def prepare(self, matrix: Matrix) -> Array:
        one = 1 << _FRACTION_BITS
        return (one - np.maximum(np.ceil(matrix * one), 1)).astype(np.int32)

    def __call__(self, rows: Array, tiled: Array, out: Array) -> None:
        places = self._place(rows) if self._places is None else self._places.take(rows)
        places += tiled
        places >>= _FRACTION_BITS
        out[...] = self._target.stored.take(places)

    def _place(self, values: Array) -> NDArray[np.int32]:
        """Return the level at or below each value, and the way to the next, in fixed point."""
        tones = self._target.tones
        values = as_float(values, linear=self._target.linear, dtype=np.float32)
        places = np.interp(values, tones, np.arange(len(tones)) << _FRACTION_BITS)
        return np.rint(places).astype(np.int32)


class Colors:
    """One colour of the mixture that makes the pixel's colour, or without `mix` the nearest."""

    pixels = 1 << 14

    def __init__(self, target: Target, dtype: np.dtype[Any], *, mix: bool) -> None:
        self._target, self._gamut = target, gamut(target.tones, target.linear)
        can_mix = len(principal_axes(target.tones.astype(np.float64))[0]) > 0
        self._mixtures = Mixtures(target.tones) if mix and can_mix else None
        self._tones = self._tone(np.arange(256, dtype=np.uint8)) if dtype == np.uint8 else None

    def prepare(self, matrix: Matrix) -> Array:
        return np.clip(matrix, _LEAST_SHARE, 1 - _LEAST_SHARE)

    def __call__(self, rows: Array, tiled: Array, out: Array) -> None:
        tones = self._tone(rows) if self._tones is None else self._tones.take(rows)
        colors = self._gamut.apply(tones.reshape(-1, 3))
        if self._mixtures is None:
            choices = self._nearest(colors)
        else:
            choices = self._mixtures.choose(colors, tiled.ravel())
        out[...] = self._target.stored.take(choices, axis=0).reshape(out.shape)

    def _tone(self, values: Array) -> Array:
        return as_float(values, linear=self._target.linear, dtype=np.float32)

    def _nearest(self, colors: NDArray[np.float32]) -> NDArray[np.uint8]:
        channels = np.ascontiguousarray(colors.T, np.float64)
        choices, least = np.zeros(len(colors), np.uint8), np.full(len(colors), np.inf)
        for position, tone in enumerate(self._target.tones):
            distance = np.square(channels - tone[:, None]).sum(axis=0)
            choices[distance < least] = position  # the first of equals stays
            np.minimum(least, distance, out=least)
        return choices
