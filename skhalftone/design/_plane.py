"""One plane of a tone-dependent filter: weights, and a threshold that a pattern moves.

The search finds the weights and the pattern's strength. The centre of the threshold is measured
instead: it is the one at which the pixels' errors average zero. With any other, the mean error
differs from gray to gray, and each edge hands that difference on to the pixels after it. That is
the sharpening of plain error diffusion, and the late start of its dots in highlights.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._filter import Filter, Scan
from ..metrics import _flat
from ._optimizers import Vector
from ._texture import decibels, worm_penalty

#: About the centre for each tone, if the pattern is weak.
_USUAL_CENTERS = np.linspace(0.1, 0.9, 256)
_CENTER_SHAPE = (128, 1024)

#: The search stays this many dB within the limit of anisotropy, for the grays that it leaves out.
_MARGIN = 0.7
#: The strengths that are tried at a gray which still fails, as the threshold's standard deviation.
_STRENGTHS = np.geomspace(0.004, 0.125, 19)
#: At how many places of the pattern each gray must pass.
_PLACES = 3
#: Over about how many grays a strong pattern fades out.
_TAPER = 3


@dataclasses.dataclass(frozen=True)
class Plane:
    """Weights and a strength, for one gray or for each of 256, and a pattern with a mean of 0."""

    windows: Vector
    strength: Any
    pattern: NDArray[Any]

    def shifted(self, rng: np.random.Generator) -> "Plane":
        """Return the plane with its pattern at a random place."""
        pattern = np.roll(self.pattern, rng.integers(1000, size=2), (0, 1))
        return dataclasses.replace(self, pattern=pattern)

    def trial(self, level: int, scan: Scan, center: float | None = None) -> Filter:
        """Return the filter of one gray's plane, for images near that gray."""
        base = _USUAL_CENTERS if center is None else center
        threshold = thresholds.ToneDependent(base, strength=self.strength, pattern=self.pattern)
        return Filter(self.windows, threshold=threshold, scan=scan)

    def finished(
        self, trained: Sequence[int], scans: Sequence[Scan], most_anisotropy: float
    ) -> tuple[kernels.ToneDependent, Vector, Vector]:
        """Return the kernel, the centres and the strengths of a plane with 256 grays.

        From the first `trained` gray to the last, the pattern is made strong enough to keep each
        flat gray within `most_anisotropy`.
        """
        # Few digits keep the file small. Rounding the running sums keeps their total at 1.
        shares = self.windows.reshape(256, -1).cumsum(axis=1).round(4)
        windows = np.diff(shares, prepend=0).round(4).reshape(self.windows.shape)
        grays = [Plane(windows[n], self.strength[n], self.pattern) for n in range(128)]
        centers = _centers(grays, scans)
        rng = np.random.default_rng(0)
        for level in range(trained[0], trained[-1] + 1):
            grays[level] = grays[level]._isotropic(level, centers, scans, most_anisotropy, rng)
        strength = _tapered(np.array([gray.strength for gray in grays + grays[::-1]])).round(4)
        grays = [Plane(windows[n], strength[n], self.pattern) for n in range(128)]
        return kernels.ToneDependent(windows), _centers(grays, scans).round(4), strength

    def _center(self, level: int, scan: Scan) -> float:
        """Return the threshold at which the errors of a flat gray average zero.

        Once diffusion has settled, a change of threshold moves every error by as much. The mean
        error shows in the dots: what the rows above a line still owe is on its way across it.
        """
        dots = diffuse(np.full(_CENTER_SHAPE, level, np.uint8), self.trial(level, scan), workers=1)
        owed = np.cumsum(level / 255 - dots[:, _flat.SIDE : -_flat.SIDE].mean(axis=1))
        below = self.windows[len(self.windows) // 2 :].sum(axis=1)
        crossings = max(below @ np.arange(len(below)), 0.1)
        return float(np.clip(_USUAL_CENTERS[level] - owed[_flat.TOP :].mean() / crossings, -4, 4))

    def _isotropic(
        self,
        level: int,
        centers: Vector,
        scans: Sequence[Scan],
        most_anisotropy: float,
        rng: np.random.Generator,
    ) -> "Plane":
        """Return the plane with the least strength, from its own up, that forms no pattern.

        If none passes, its own is kept: the weights are at fault, and more would only add noise.
        """

        def passes(plane: Plane) -> bool:
            return all(
                _flat.mean_anisotropy(flat_power(plane.shifted(rng).trial(n, scan, centers[n]), n))
                <= most_anisotropy
                for n in [level, 255 - level] * _PLACES
                for scan in scans
            )

        ladder = _STRENGTHS / self.pattern.std()
        stronger = np.copysign(ladder[ladder > abs(self.strength)], self.strength)
        planes = (dataclasses.replace(self, strength=each) for each in [self.strength, *stronger])
        return next(filter(passes, planes), self)


def flat_power(trial: Filter, level: int) -> NDArray[np.float32]:
    """Return the power spectrum of a flat gray's dots."""
    dots = diffuse(_flat.flat_patch(level), trial, workers=1)
    return _flat.mean_periodogram(dots[_flat.TOP :, _flat.SIDE : -_flat.SIDE], level / 255)


def pattern_penalty(power: NDArray[np.float32], level: int, most_anisotropy: float) -> float:
    """Return the price in dB of the lattices and worms that a `flat_power` shows."""
    mean, variance = _flat.ring_statistics(power)
    relative = variance / np.maximum(mean, 1e-30) ** 2
    excess = max(decibels(relative[_flat.RINGS].mean()) - most_anisotropy + _MARGIN, 0)
    return float(excess + worm_penalty(relative, level))


def _tapered(strength: Vector) -> Vector:
    """Raise the strengths beside each strong one, since a step in them would show on a ramp."""
    apart = np.subtract.outer(np.arange(256), np.arange(256))
    return np.copysign((abs(strength) * np.exp(-0.5 * (apart / _TAPER) ** 2)).max(axis=1), strength)


def _centers(grays: Sequence[Plane], scans: Sequence[Scan]) -> Vector:
    """Return the centre for each of 256 tones, from the planes of the darker 128."""
    dark = [np.mean([grays[n]._center(n, scan) for scan in scans]) for n in range(1, 128)]
    # The first few differ truly from gray to gray. Further up, such differences are noise.
    dark[3:] = ndimage.gaussian_filter1d(dark, 1, mode="nearest")[3:]
    return np.concatenate([dark[:1], dark, np.subtract(1, dark[::-1]), [1 - dark[0]]])
