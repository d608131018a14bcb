"""``--vary-layers``: different dots for equal layers, so that their holes do not line up."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._screens._matrices import MATRICES, blue_noise_mask
from ._recipe import Recipe

#: A method's pattern moves by up to this many pixels, more than a cell of any usual screen.
_MOST_SHIFT = 64
#: Error diffusion starts alike at each edge of an object, however that is moved. Blue noise of this
#: share of the gap between two levels moves its dots, and adds little grain.
_NOISE = 0.2


def halftone_layer(recipe: Recipe, image: NDArray[Any], number: int) -> NDArray[Any]:
    """Halftone one layer of a stack. The same number and seed give the same dots."""
    rng = np.random.default_rng([number, recipe.keywords["rng"] or 0])
    # Odd and even shifts take turns, so that a checkerboard flips from each layer to the next.
    top, left = 2 * rng.integers(_MOST_SHIFT // 2, size=2) + np.add(number, (0, 1)) // 2 % 2
    image = np.pad(image, [(top, 0), (left, 0), (0, 0)][: image.ndim], "edge")
    if recipe.method not in MATRICES:
        levels = recipe.cube or (2 if recipe.colors is None else len(recipe.colors))
        image = _with_noise(image, _NOISE / max(levels - 1, 1))
    return replace(recipe, keywords=recipe.keywords | {"rng": rng}).whole(image)[top:, left:]


def _with_noise(image: NDArray[Any], amplitude: float) -> NDArray[Any]:
    tones, mask = as_float(image, dtype=np.float32), blue_noise_mask()
    rows, columns = (np.arange(side) % len(mask) for side in tones.shape[:2])
    noise = (2 * mask - 1).astype(np.float32)[np.ix_(rows, columns)]
    room = np.minimum(np.minimum(tones, 1 - tones), amplitude)  # solid and empty pixels stay so
    return tones + room * (noise if tones.ndim == 2 else noise[..., None])
