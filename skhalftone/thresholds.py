"""Thresholds: what a pixel's value is compared with. Pass one to `skhalftone.diffuse`.

A value at or above its threshold takes the lighter of its two levels. A threshold is a fraction
of the gap between them, so 0.5 is the midpoint. It acts in the comparison only, so it changes
where dots fall but not the tone. With a palette, ``threshold - 0.5`` times the palette's spacing
shifts all channels alike.
"""

import dataclasses
import functools
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._shared import _weights
from ._shared._checks import check_flag, check_number

__all__ = ["Detail", "Feedback", "Random", "Sharpening", "ToneDependent", "zhou_fang"]

_Floats: TypeAlias = NDArray[np.float64]

#: Beyond this, a threshold is most likely on a scale of 0 to 255.
_LIMIT = 8


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class ToneDependent:
    """The threshold ``base[tone] + strength[tone] * pattern[row, column]``.

    Tones are those of `skhalftone.kernels.ToneDependent`.

    Parameters
    ----------
    base : float or (256,) array_like, optional
        The threshold where the pattern is 0.
    strength : float or (256,) array_like, optional
        How much of the pattern is added.
    pattern : 2-D array_like, optional
        Any numbers, tiled from the top left. The default is none.
    keep_pure : bool, optional
        Whether a pixel that equals a level takes it, whatever error reaches it. Of a palette's
        colours, this holds for the darkest and the lightest.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> stripes = skh.thresholds.ToneDependent(0.5, strength=0.4, pattern=[[1, -1]])
    >>> skh.diffuse(np.full((2, 4), 0.5), threshold=stripes).astype(int)
    array([[0, 1, 0, 1],
           [0, 1, 0, 1]])
    """

    base: _Floats
    strength: _Floats
    pattern: _Floats | None
    keep_pure: bool

    def __init__(
        self,
        base: ArrayLike = 0.5,
        *,
        strength: ArrayLike = 1,
        pattern: ArrayLike | None = None,
        keep_pure: bool = False,
    ) -> None:
        base, strength = _per_tone(base, "base"), _per_tone(strength, "strength")
        if pattern is not None:
            pattern = _weights.frozen_floats(pattern, "The threshold pattern")
            if pattern.ndim != 2 or pattern.size == 0:
                raise ValueError(
                    "A threshold must be a number or a 2-D array to tile, but this one has shape "
                    f"{pattern.shape}."
                )
            _check_scale(np.abs(strength).max() * np.abs(pattern).max(), "The threshold pattern")
        elif np.any(strength != 1):
            raise ValueError("strength scales the pattern. Pass a pattern, or leave strength out.")
        keep_pure = check_flag(keep_pure, "keep_pure")
        _fill(self, base=base, strength=strength, pattern=pattern, keep_pure=keep_pure)


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Random:
    """The threshold ``base[tone] + strength[tone] * (U - 0.5)``, with ``U`` uniform in [0, 1).

    The values depend only on the `rng` of `skhalftone.diffuse`, the plane and the position.

    Parameters
    ----------
    strength : float or (256,) array_like, optional
        The width of the noise.
    base : float or (256,) array_like, optional
        The mean threshold.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse(np.full((99, 99), 0.3), threshold=skh.thresholds.Random(0.5), rng=0)
    >>> print(dots.mean().round(2))
    0.3
    """

    strength: _Floats
    base: _Floats

    def __init__(self, strength: ArrayLike = 0.5, *, base: ArrayLike = 0.5) -> None:
        _fill(self, strength=_per_tone(strength, "strength"), base=_per_tone(base, "base"))


@dataclasses.dataclass(frozen=True)
class Sharpening:
    """The threshold ``base - gain * (x - 0.5)``, which sharpens or softens edges.

    ``x`` is the input's position between its two levels [1]_. With a palette, the colour that is
    matched is the input plus ``error / (1 + gain)``, which is the same rule for black and white.

    Parameters
    ----------
    gain : float
        From -0.95 to 8. About -0.5 cancels the sharpening that Floyd-Steinberg adds by itself.
    base : float, 2-D array_like, `ToneDependent` or `Random`, optional
        The threshold to start from.

    References
    ----------
    .. [1] R. Eschbach and K. T. Knox, "Error-diffusion algorithm with edge enhancement",
           J. Opt. Soc. Am. A 8(12), 1991.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()
    >>> faithful = skh.diffuse(image, threshold=skh.thresholds.Sharpening(-0.5))
    >>> skh.metrics.wsnr(image, faithful) > skh.metrics.wsnr(image, skh.diffuse(image)) + 1
    True
    """

    gain: float
    _: dataclasses.KW_ONLY
    base: "float | ToneDependent | Random" = 0.5

    def __post_init__(self) -> None:
        check_number(self.gain, "gain", -0.95, _LIMIT)
        _fill(self, base=_as_base(self, self.base))


@dataclasses.dataclass(frozen=True)
class Detail:
    """A threshold that brings out fine detail, and keeps text and thin lines clean.

    The threshold is ``base - gain * (x - blur)``, where ``blur`` is the input ``x`` after a 3 x 3
    binomial blur. That difference counts up to 14 of 255 grays, so that edges get no outline. A
    weak pattern or noise in `base` fades out where the picture has texture of its own. The result
    is rounded to a 32nd of the gap between two levels.

    Parameters
    ----------
    gain : float, optional
        From 0 to 16, in steps of an eighth. Higher is sharper and grainier.
    base : float, 2-D array_like, `ToneDependent`, `Random` or `Sharpening`, optional
        The threshold to start from.
    keep_text : bool, optional
        Whether thin strokes of high contrast, and the rims of black shapes on white, simply take
        the nearest level or gray of the palette. Then any pixel that equals a level or a colour of
        the palette keeps it, too, and an area of such pixels lets no error through.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> line = np.tile(np.uint8([255, 255, 40, 200, 255, 255]), (9, 1))
    >>> np.unique(skh.diffuse(line, threshold=skh.thresholds.Detail()), axis=0).astype(int)
    array([[1, 1, 0, 1, 1, 1]])
    """

    gain: float = 1.5
    _: dataclasses.KW_ONLY
    base: "float | ToneDependent | Random | Sharpening" = 0.5
    keep_text: bool = True

    def __post_init__(self) -> None:
        check_number(self.gain, "gain", 0, 16)
        keep_text = check_flag(self.keep_text, "keep_text")
        _fill(self, base=_as_base(self, self.base), keep_text=keep_text)


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Feedback:
    """A threshold that earlier dots raise, so that dots cluster.

    Parameters
    ----------
    weights : (M, N) array_like
        What a pixel that takes the darker choice adds to the thresholds of later ones. It is laid
        out as a kernel is, but may have any sign and sum.
    base : float, 2-D array_like or threshold, optional
        The threshold to which that is added.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> runs = skh.thresholds.Feedback([[0, 0, 1]])
    >>> skh.diffuse(np.full((1, 10), 0.5), [[0, 0, 1]], threshold=runs).astype(int)
    array([[1, 0, 0, 0, 1, 1, 1, 0, 0, 0]])
    """

    weights: _Floats
    base: "_Threshold"

    def __init__(self, weights: ArrayLike, *, base: "ArrayLike | _Threshold" = 0.5) -> None:
        weights = _weights.frozen_floats(weights, "The feedback")
        _weights.check_causal(weights, "The feedback")
        _fill(self, weights=weights, base=_as_base(self, base))


@functools.cache
def zhou_fang() -> Random:
    """Return Zhou and Fang's threshold, ``0.5 + 0.5 * m * U`` with a strength ``m`` per tone.

    Returns
    -------
    threshold : Random
        The threshold of `skhalftone.diffuse_zhou_fang`.

    Examples
    --------
    >>> import skhalftone as skh
    >>> print(skh.thresholds.zhou_fang().strength[44])
    0.17
    """
    strength = _weights.mirrored_levels(*_weights.read_table("zhou_fang_strength.csv").T) / 2
    return Random(strength, base=0.5 + strength / 2)


_ThresholdObject: TypeAlias = ToneDependent | Random | Sharpening | Detail | Feedback
_Threshold: TypeAlias = float | _ThresholdObject


def _as_threshold(threshold: Any) -> _Threshold:
    """Return a checked number or object for whatever `diffuse` accepts as a threshold."""
    if isinstance(threshold, _ThresholdObject):
        return threshold
    if isinstance(threshold, float) and 0 <= threshold <= 1:
        return float(threshold)
    values = _weights.frozen_floats(threshold, "threshold")
    if values.size and not -1 <= values.min() <= values.max() <= 2:
        raise ValueError(
            f"A threshold is a fraction from 0 to 1 whatever the image's dtype, but this one "
            f"reaches {values.flat[np.abs(values).argmax()]:g}. Divide it by the value of white."
        )
    return float(values) if values.ndim == 0 else ToneDependent(0, pattern=values)


def _as_base(outer: object, base: Any) -> _Threshold:
    """Return the checked base of a threshold that builds on another."""
    name = type(outer).__name__
    if isinstance(base, type(outer)):
        raise ValueError(f"The base of a {name} cannot be another. Join the two in one instead.")
    if isinstance(base, Feedback) or (isinstance(base, Detail) and name == "Sharpening"):
        raise ValueError(f"The base of a {name} cannot be a {type(base).__name__}. Swap the two.")
    return _as_threshold(base)


def _per_tone(values: ArrayLike, name: str) -> _Floats:
    array = _weights.frozen_floats(values, name)
    if array.shape not in ((), (256,)):
        raise ValueError(f"{name} must be a number or 256 of them, not of shape {array.shape}.")
    _check_scale(np.abs(array).max(), name)
    return array


def _check_scale(largest: float, name: str) -> None:
    if largest > _LIMIT:
        raise ValueError(
            f"{name} reaches {largest:g}, but the gap between two levels is 1. Scale it down."
        )


def _fill(frozen: object, **fields: object) -> None:
    vars(frozen).update(fields)
