"""``--vary-layers``: different dots for equal layers, so that their holes do not line up."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._screens._matrices import MATRICES
from ._recipe import Recipe

#: A method's pattern moves by up to this many pixels, more than a cell of any usual screen.
_MOST_SHIFT = 64
#: Error diffusion is chaotic: noise this faint is not seen, but moves the dots.
_NOISE = 0.03


def halftone_layer(recipe: Recipe, image: NDArray[Any], number: int) -> NDArray[Any]:
    """Halftone one layer of a stack. The same number and seed give the same dots."""
    rng = np.random.default_rng([number, recipe.keywords["rng"] or 0])
    # Odd and even shifts take turns, so that a checkerboard flips from each layer to the next.
    top, left = 2 * rng.integers(_MOST_SHIFT // 2, size=2) + np.add(number, (0, 1)) // 2 % 2
    image = np.pad(image, [(top, 0), (left, 0), (0, 0)][: image.ndim], "edge")
    if recipe.method not in MATRICES:
        image = _with_noise(image, rng)
    return replace(recipe, keywords=recipe.keywords | {"rng": rng}).whole(image)[top:, left:]


def _with_noise(image: NDArray[Any], rng: "np.random.Generator") -> NDArray[Any]:
    tones = as_float(image, dtype=np.float32)
    # Half of it is a checkerboard. Some methods draw one at mid-gray, and this sets its phase.
    noise = rng.random(tones.shape[:2], np.float32)
    noise[::2, ::2] -= 1
    noise[1::2, 1::2] -= 1
    room = np.minimum(np.minimum(tones, 1 - tones), _NOISE)  # solid and empty pixels stay so
    return tones + room * (noise if tones.ndim == 2 else noise[..., None])
