"""The default method: a fixed kernel with negative weights, and a threshold that sees detail."""

import functools
from typing import Any

from numpy.typing import NDArray

from .. import thresholds
from .._diffuse import diffuse
from .._engine._plan import Match
from .._filter import Filter
from .._filter._files import shipped_filter
from .._shared._checks import check_number
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette
from .tuned import shipped_pattern

#: What one step of `sharpness` adds to the gain of `thresholds.Detail`.
_SHARPNESS_GAIN = 1.25

# With a palette, luma says little about how far apart the dots of each colour lie. So all tones get
# about the average of the trained tables: a softening that cancels the kernel's, and a pattern.
_PALETTE_SOFTENING, _PALETTE_PATTERN = -0.2, 0.1


@shared_docs
def diffuse_crisp(
    image: Any,
    *,
    sharpness: float = 0,
    strength: float = 1,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with fine, even dots, sharp detail and clean text.

    This is the default of `halftone`. Small text and thin black lines come out as a plain
    threshold leaves them. A pixel that equals a level or a colour of the palette keeps it, so
    pure black and white stay pure. Nothing is random.

    Parameters
    ----------
    {image}
    sharpness : float, optional
        From 0 to 8. At 0, detail is about as sharp as Floyd-Steinberg makes it. Higher values
        bring out more, and add grain.
    {options}

    {returns}

    See Also
    --------
    skhalftone.thresholds.Detail : Its threshold, for use with other kernels.
    skhalftone.design.train_crisp : Trains such a filter for another viewing distance.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()
    >>> usual = skh.metrics.wsnr(image, skh.diffuse(image, "floyd_steinberg"))
    >>> skh.metrics.wsnr(image, skh.diffuse_crisp(image)) > usual + 1.5
    True
    """
    sharpness = check_number(sharpness, "sharpness", 0, 8)
    strength = check_number(strength, "strength", 0, 1)
    return diffuse(
        image,
        _filter(sharpness, strength, palette is not None),
        strength=strength,
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@functools.lru_cache(maxsize=8)
def _filter(sharpness: float, strength: float, is_palette: bool) -> Filter:
    """Return the filter. Its threshold nears the midpoint as less error is left to correct it."""
    trained: Any = shipped_filter("crisp")
    gain = strength * (trained.threshold.gain + _SHARPNESS_GAIN * sharpness)
    tables, pattern = trained.threshold.base, shipped_pattern()
    base: Any
    if is_palette:
        noise = thresholds.ToneDependent(strength=strength * _PALETTE_PATTERN, pattern=pattern)
        base = thresholds.Sharpening(strength * _PALETTE_SOFTENING, base=noise)
    else:
        base = thresholds.ToneDependent(
            0.5 + strength * (tables.base - 0.5),
            strength=strength * tables.strength,
            pattern=pattern,
        )
    return Filter(trained.kernel, threshold=thresholds.Detail(gain, base=base))
