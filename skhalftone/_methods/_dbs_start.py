"""The dots from which direct binary search starts, on which much of its quality depends.

The search moves only a small share of them. From white noise it ends over 1 dB worse than from
error diffusion, but it never leaves the periodic patterns of plain diffusion either, which are
local minima. So it starts from diffusion with just enough noise in the threshold.

Grays have two such starts. The usual, quiet one has a wide kernel with negative weights. The even
one is grainier but wholly without direction, and serves tiles and the printer model.
"""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import thresholds
from .._diffuse import diffuse
from .._filter import Filter
from .._image._images import as_float
from .._models._color import LUMA
from .._models._dot_overlap import coverage_table, window_indices
from .._search._colors import mix
from .._search._cost import eye_correlation
from .._search._dbs import PINNED
from .._search._levels import Flags, GrayPlane, Printer, Singles
from .._search._shaping import shaping_kernel
from .._search._stripes import Stripes, Tile
from .._shared._weights import mirrored_levels
from .crisp import diffuse_crisp
from .tuned import shipped_pattern

_NO_KERNEL = np.zeros((1, 3))

#: The share of minority dots below which a tone is faint. Plain diffusion is slow to start there,
#: so the even start scatters the dots.
_FAINT = 1 / 30

#: Over how many dots' stretches of the curve a scattered dot may stray. At 1, a share of 1/256
#: settles into a square lattice.
_STRAY = 4

_PLAIN_KERNEL = np.array([[0, 0, 0, 0, 0], [0, 0, 0, 0.33, 0], [0.04, 0.16, 0.32, 0.15, 0]])
# The amplitude of its white noise by share of minority dots: most at 1/4 and 1/2, where diffusion
# locks in.
_PLAIN_NOISE = {0.0: 0.1, 0.22: 0.1, 0.25: 0.17, 0.28: 0.1, 0.42: 0.1, 0.5: 0.18}

#: The quiet start's kernel is designed for this view. A little beyond the default one, it gives
#: truer tones and less of a direction, for almost no grain.
_QUIET_VIEW = ("nasanen", 340, 12)
#: The strength of its blue noise by 8-bit gray. It is highest where diffusion draws worms or
#: locks into lattices. The search keeps any direction that its start has, so it needs more than
#: `crisp` has.
_QUIET_NOISE = {
    0: 0.08, 12: 0.1, 18: 0.17, 26: 0.19, 42: 0.17, 48: 0.1, 58: 0.1, 64: 0.13, 69: 0.075,
    81: 0.075, 85: 0.115, 90: 0.09, 98: 0.105, 127: 0.125,
}  # fmt: skip
#: Its mean threshold. It is higher in the shadows, which the engine's bound on the error would
#: otherwise give too many dots. The highlights mirror them.
_QUIET_BASE = {0: 0.55, 12: 0.55, 24: 0.5}
#: The gain of `thresholds.Detail` that one step of sharpness stands for.
_DETAIL_GAIN = 2.0


@dataclass(frozen=True)
class GrayStart:
    """How each plane of an image starts."""

    levels: NDArray[np.float64]  #: rising, as `diffuse` takes them
    sharpness: float
    keep_text: bool
    printer: Printer | None

    def flags(
        self,
        plane: GrayPlane,
        given: NDArray[Any] | None,
        stripes: Stripes,
        rng: np.random.Generator,
    ) -> Flags:
        """Return which pixels are `UPPER` and which `PINNED`. `given` is the user's start."""
        engine: dict[str, Any] = {"levels": self.levels, "linear": plane.target.linear}
        # On a small plane, threads gain more from a task each than from sharing both in turn.
        engine["workers"] = max(stripes.threads // 2, 1)
        tasks: list[Callable[[], Any]] = [
            lambda: self._upper(plane, given, stripes, rng, engine),
            lambda: _extreme_choices(plane.samples, self.keep_text, engine),
        ]
        flags, (low, high) = stripes.crew.each(operator.call, tasks, stripes.threads)
        for tile in stripes.all_tiles():
            pinned = (low[tile] > plane.lower(tile)) | PINNED
            np.copyto(flags[tile], pinned, where=low[tile] == high[tile])
        return flags

    def _upper(
        self,
        plane: GrayPlane,
        given: NDArray[Any] | None,
        stripes: Stripes,
        rng: np.random.Generator,
        engine: dict[str, Any],
    ) -> Flags:
        """Return which pixels start at the upper of their two levels."""
        if given is not None:
            return _nearest_of_two(GrayPlane(given, plane.target), plane, stripes)
        if stripes.wrap or self.printer is not None:
            _, share = plane.bracket(plane.grays(np.s_[:, :]))
            share = share if self.printer is None else self.printer.share_for(share)
            return _even_start(share, rng).view(np.uint8)
        quiet = _quiet_filter(self.sharpness, self.keep_text)
        flags = diffuse(plane.samples, quiet, output="index", **engine)
        for tile in stripes.all_tiles():
            np.greater(flags[tile], plane.lower(tile), out=flags[tile])
        return flags


def color_start(
    image: NDArray[Any],
    palette: NDArray[np.float64],
    given: NDArray[Any] | None,
    stripes: Stripes,
    *,
    linear: bool,
    sharpness: float,
    keep_text: bool,
) -> tuple[NDArray[np.uint8], Flags]:
    """Return each pixel's position in `palette`, and flags that pin the text."""
    engine: dict[str, Any] = {"palette": palette, "linear": linear, "output": "index"}
    # The search ends nearer the image from this match than from Oklab's.
    chosen = diffuse_crisp(
        image, sharpness=sharpness, match="rgb", workers=stripes.threads, **engine
    )
    luma = np.empty(stripes.shape, np.uint8)

    def fill(tile: Tile) -> None:
        luma[tile] = 255 * mix(as_float(image[tile], dtype=np.float32), LUMA) + 0.5

    stripes.each_tile(fill)
    is_text = np.equal(*_extreme_choices(luma, keep_text, {"workers": stripes.threads}))
    if given is not None:
        np.copyto(chosen, diffuse(given, _NO_KERNEL, workers=1, **engine), where=~is_text)
    return chosen, is_text * PINNED


def _extreme_choices(
    samples: NDArray[Any], keep_text: bool, engine: dict[str, Any]
) -> list[NDArray[np.uint8]]:
    """Return the levels that the engine chooses under a threshold out of reach, and under none.

    The two agree on the pixels that it never dithers: those that equal a level, and text.
    """
    return [
        diffuse(samples, _extreme_filter(base, keep_text), output="index", **engine)
        for base in (2, -1)
    ]


@functools.cache
def _extreme_filter(base: float, keep_text: bool) -> Filter:
    pure = thresholds.ToneDependent(base, keep_pure=True)
    return Filter(_NO_KERNEL, threshold=thresholds.Detail(0, base=pure, keep_text=keep_text))


@functools.lru_cache(maxsize=4)
def _quiet_filter(sharpness: float, keep_text: bool) -> Filter:
    base = mirrored_levels(list(_QUIET_BASE), list(_QUIET_BASE.values()))
    noisy = thresholds.ToneDependent(
        np.where(np.arange(256) < 128, base, 1 - base),
        strength=mirrored_levels(list(_QUIET_NOISE), list(_QUIET_NOISE.values())),
        pattern=shipped_pattern(),
        keep_pure=True,
    )
    threshold = thresholds.Detail(_DETAIL_GAIN * sharpness, base=noisy, keep_text=keep_text)
    return Filter(shaping_kernel(eye_correlation(*_QUIET_VIEW)), threshold=threshold)


def _nearest_of_two(given: GrayPlane, plane: GrayPlane, stripes: Stripes) -> Flags:
    """Return where `given` is nearer to the upper than to the lower of each pixel's two levels."""
    flags, tones = np.empty(stripes.shape, np.uint8), plane.target.tones
    middles = tones[:-1] + np.diff(tones) / 2

    def fill(tile: Tile) -> None:
        flags[tile] = given.grays(tile) >= middles[plane.lower(tile)]

    stripes.each_tile(fill)
    return flags


def _even_start(share: Singles, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Return a pattern that is True on `share` of the pixels, and favours no direction."""
    faint = np.minimum(share, 1 - share) < _FAINT
    dots = _diffuse_plainly(np.where(faint, np.rint(share), share), rng)
    if faint.any():
        dots[faint] = _scatter(share, faint, rng)
    return dots


def share_before_printing(rho: float, rng: np.random.Generator) -> Callable[[Singles], Singles]:
    """Return the function from a gray to the share with which `_even_start` prints as that gray."""
    coverage = coverage_table(rho)
    shares = np.linspace(0, 0.9, 19)
    patches = (_diffuse_plainly(np.full((64, 64), share, np.float32), rng)[16:] for share in shares)
    printed = [1 - coverage[window_indices(~patch, wrap=True)].mean() for patch in patches]
    lone_dots = 1 - 0.05 * np.pi * rho**2 / 2  # at a share of 0.95 no two dots touch
    grays = np.maximum.accumulate([*printed, lone_dots, 1])
    return lambda gray: np.interp(gray, grays, [*shares, 0.95, 1]).astype(np.float32)


def _diffuse_plainly(share: Singles, rng: np.random.Generator) -> NDArray[np.bool_]:
    amplitude = np.interp(np.arange(129) / 256, list(_PLAIN_NOISE), list(_PLAIN_NOISE.values()))
    noise = 2 * rng.random(share.shape, np.float32) - 1
    tone = np.rint(256 * np.minimum(share, 1 - share)).astype(np.intp)
    noise *= amplitude.astype(np.float32).take(tone)
    # A threshold that follows the input cancels the sharpening that diffusion adds.
    return diffuse(share, _PLAIN_KERNEL, threshold=0.25 + 0.5 * share + noise, workers=1)


def _scatter(
    share: Singles, where: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Return random values for the pixels `where`, True on `share` of them in small areas too.

    The shares of the minority dots are summed along a space-filling curve, and one dot falls near
    each stretch that sums to 1. White noise would miss the count in faint tones.
    """
    shares = share[where]
    order = np.argsort(_place_on_curve(share.shape)[where], kind="stable")
    owed = np.minimum(shares, 1 - shares)[order].cumsum(dtype=np.float64)
    count = int(owed[-1]) + 1
    places = (np.arange(count) + _STRAY * rng.random(count)) % count
    hits = np.searchsorted(owed, np.sort(places), "right")
    hits = np.maximum.accumulate(hits - np.arange(count)) + np.arange(count)  # no two on one pixel
    pattern = shares > 0.5
    pattern[order[hits[hits < order.size]]] ^= True
    return pattern


def _place_on_curve(shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Return numbers that rise along the Z-order curve: each pixel's coordinates, interleaved."""
    bits = np.arange(max(shape).bit_length())
    spaced = (np.arange(max(shape))[:, None] >> bits & 1) @ 4**bits
    return 2 * spaced[: shape[0], None] + spaced[: shape[1]]
