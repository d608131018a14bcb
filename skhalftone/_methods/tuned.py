"""A raster filter that `skhalftone.design.train_tuned` trained."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import thresholds
from .._diffuse import diffuse
from .._engine._plan import Match
from .._filter import Filter
from .._filter._files import shipped_filter
from .._shared._checks import check_number
from .._shared._docs import shared_docs
from .._shared._weights import TABLES
from .._targets import Levels, Output, Palette

#: The pattern's standard deviation is 1, and its file holds multiples of this.
PATTERN_UNIT = 1 / 32

#: The `thresholds.Sharpening` gain that one step of `sharpness` stands for. Plain diffusion
#: sharpens by one step.
_SHARPNESS_GAIN = 0.47

# With a palette, luma says little about how far apart the dots of each colour lie. So one kernel,
# about the average of the trained ones, serves all tones.
_PALETTE_KERNEL = np.array([[0, 0, 0, 0, 0], [0, 0, 0, 10, 2], [2, 5, 9, 4, 0]]) / 32
#: About the weakest pattern that breaks up that kernel's lattices.
_PALETTE_STRENGTH = 0.09


@shared_docs
def diffuse_tuned(
    image: Any,
    *,
    sharpness: float = 0,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image in one raster pass, with a filter trained for every gray.

    Its dots are nearly as quiet as those of `direct_binary_search`, and form neither worms nor
    lattices. It is softer than `diffuse_crisp`. Pure black and white stay pure.
    Nothing is random. With a `palette`, one kernel serves all tones, so give grays as `levels`.

    Parameters
    ----------
    {image}
    sharpness : float, optional
        From 0, which is faithful to the original, to 8. At 1, edges are as sharp as
        Floyd-Steinberg makes them.
    {options}

    {returns}

    See Also
    --------
    skhalftone.design.train_tuned : Trains such a filter.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()
    >>> usual = skh.metrics.wsnr(image, skh.diffuse(image, "floyd_steinberg"))
    >>> skh.metrics.wsnr(image, skh.diffuse_tuned(image)) > usual + 1.5
    True
    """
    sharpness = check_number(sharpness, "sharpness", 0, 8)
    return diffuse(
        image,
        _gray_filter(sharpness) if palette is None else _palette_filter(sharpness),
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@functools.cache
def shipped_pattern() -> NDArray[np.float32]:
    """Return the blue noise that is added to the threshold."""
    return np.load(TABLES / "tuned_pattern.npy") * np.float32(PATTERN_UNIT)


@functools.lru_cache(maxsize=4)
def _gray_filter(sharpness: float) -> Filter:
    trained: Any = shipped_filter("tuned")
    base = trained.threshold.base - _SHARPNESS_GAIN * sharpness * np.linspace(-0.5, 0.5, 256)
    threshold = thresholds.ToneDependent(
        base, strength=trained.threshold.strength, pattern=shipped_pattern(), keep_pure=True
    )
    return Filter(trained.kernel, threshold=threshold)


@functools.lru_cache(maxsize=4)
def _palette_filter(sharpness: float) -> Filter:
    gain = _SHARPNESS_GAIN * (sharpness - 1)
    base = thresholds.ToneDependent(
        strength=_PALETTE_STRENGTH, pattern=shipped_pattern(), keep_pure=True
    )
    return Filter(_PALETTE_KERNEL, threshold=thresholds.Sharpening(gain, base=base))
