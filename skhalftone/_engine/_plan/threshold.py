"""A threshold as ``base + strength * carrier``, plus taps on the trace of ink."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _ed
from ..._targets import Target
from ...thresholds import Detail, Feedback, Random, Sharpening, ToneDependent, _Threshold
from .kernel import TAP, Taps, window_taps

#: A palette's black and white may come out of the gamut mapping this far from their place.
_PURE_COLOR = 1e-4
#: The engine's sRGB curve is off by at most this, between the 8-bit values.
_CURVE_ERROR = 1e-6


class ThresholdTables(NamedTuple):
    base: float = 0.5
    strength: float = 0
    carrier: str = "position"  #: or "pattern", or "noise" from -0.5 to 0.5
    is_modulated: bool = False  #: whether each pixel needs a threshold prepared for it
    by_tone: NDArray[np.float32] | None = None  #: (256, 4): replaces base and strength
    pattern: NDArray[np.float32] | None = None  #: its rows are continued by `_ed.pattern_repeat`
    pure: tuple[float, float] = (-math.inf, math.inf)  #: positions at which error has no say
    feedback: Taps = np.empty(0, TAP)
    error_gain: float = 1  #: of the error, in the colour that is matched with a palette
    #: A `Detail` with the tables of its base. It prepares whole thresholds, in place of the above.
    detail: "tuple[Detail, ThresholdTables] | None" = None
    span: float = 0  #: how far from 0.5 the threshold may get

    @property
    def is_midpoint(self) -> bool:
        return self.base == 0.5 and not (self.is_modulated or self.detail or len(self.feedback))

    @property
    def keeps_pure(self) -> bool:
        return self.pure[0] > -math.inf and not self.detail


def threshold_tables(threshold: _Threshold, target: Target, ink_trace: int) -> ThresholdTables:
    is_palette = target.is_palette
    if isinstance(threshold, Feedback):
        base = threshold_tables(threshold.base, target, ink_trace)
        return base._replace(
            feedback=window_taps(threshold.weights, ink_trace),
            is_modulated=base.is_modulated or (is_palette and not base.detail),
            span=base.span + float(np.abs(threshold.weights).sum()),
        )
    if isinstance(threshold, Detail):
        base = threshold_tables(threshold.base, target, ink_trace)
        slack = _PURE_COLOR if is_palette else _level_slack(target)
        return ThresholdTables(
            carrier=base.carrier,
            pure=(slack, 1 - slack),
            error_gain=base.error_gain,
            detail=(threshold, base),
            span=base.span + threshold.gain / 2,
        )
    if isinstance(threshold, Sharpening):
        base = threshold_tables(threshold.base, target, ink_trace)
        return _sharpened(base, threshold.gain, is_palette)
    if isinstance(threshold, Random):
        return _modulated(threshold.base, threshold.strength, "noise", 0.5)
    if isinstance(threshold, ToneDependent):
        return _patterned(threshold, is_palette)
    span = abs(threshold - 0.5)
    return ThresholdTables(threshold, is_modulated=is_palette and span > 0, span=span)


def _level_slack(target: Target) -> float:
    """Return how far from a level's position an input that equals it may come out."""
    if target.is_binary or not target.linear:
        return 0
    return min(_CURVE_ERROR / float(np.diff(target.tones).min(initial=1)), 0.01)


def _sharpened(base: ThresholdTables, gain: float, is_palette: bool) -> ThresholdTables:
    if is_palette:
        return base._replace(error_gain=1 / (1 + gain), span=base.span + max(gain, 0))
    if not base.is_modulated:
        return base._replace(base=base.base + gain / 2, strength=-gain, is_modulated=True)
    # The carrier is taken, so each tone gets a base of its own.
    by_tone = np.zeros((256, 4), np.float32)
    by_tone[:, :2] = (base.base, base.strength) if base.by_tone is None else base.by_tone[:, :2]
    by_tone[:, 0] -= gain * np.linspace(-0.5, 0.5, 256)
    return base._replace(by_tone=by_tone)


@functools.lru_cache(maxsize=8)
def _patterned(threshold: ToneDependent, is_palette: bool) -> ThresholdTables:
    pattern = threshold.pattern
    if pattern is None:
        tables = _modulated(threshold.base, np.zeros(()), "position", 0)
    else:
        tables = _modulated(threshold.base, threshold.strength, "pattern", np.abs(pattern).max())
        continued = np.pad(pattern.astype(np.float32), ((0, 0), (0, _ed.pattern_repeat)), "wrap")
        tables = tables._replace(pattern=np.ascontiguousarray(continued))
    slack = _PURE_COLOR if is_palette else 0
    return tables._replace(pure=(slack, 1 - slack)) if threshold.keep_pure else tables


def _modulated(
    base: NDArray[np.float64], strength: NDArray[np.float64], carrier: str, peak: float
) -> ThresholdTables:
    span = float(np.max(np.abs(base - 0.5) + np.abs(strength) * peak))
    if base.ndim == strength.ndim == 0:
        return ThresholdTables(float(base), float(strength), carrier, True, span=span)
    by_tone = np.zeros((256, 4), np.float32)
    by_tone[:, 0], by_tone[:, 1] = base, strength
    return ThresholdTables(carrier=carrier, is_modulated=True, by_tone=by_tone, span=span)
