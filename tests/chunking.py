"""Images, arguments and ways to cut them up, for the tests of streams and of Dask."""

import numpy as np
from hypothesis import strategies as st
from skimage import data

import skhalftone as skh
from skhalftone._registry import METHODS

WHOLE_IMAGE = ["dbs", "dot_diffusion", "riemersma", "symmetric"]
CAUSAL = [name for name in skh.methods() if name not in WHOLE_IMAGE]
PHOTO = data.astronaut()[40:250:5, 150:310:3]

#: Between them they look ahead, draw random values, differ by plane and change the shape.
CASES = {
    "far": ("bias_reduced", {"edge_radius": 3}),
    "random": ("gradient", {"rng": 1, "levels": 3}),
    "angles": ("clustered_screen", {"angle": (15, 75, 0)}),
    "colors": ("stucki", {"palette": "spectra6", "scan": "serpentine2", "linear": True}),
    "index": ("floyd_steinberg", {"palette": "bwr", "output": "index"}),
    "screened colors": ("bayer", {"palette": "bwr"}),
}


def photo_for(method):
    """Return the photo in colour or gray, as the method takes it."""
    return PHOTO if METHODS[method].color else PHOTO[..., 1]


def sizes(total):
    """Return a strategy for sizes that add up to `total`, often with a 0, 1 or 2 among them."""
    steps = st.lists(st.integers(0, 2) | st.integers(0, total), max_size=8)
    return steps.map(lambda s: tuple(np.diff([0, *np.cumsum(s).clip(0, total), total]).tolist()))


def split(image, heights, axis=0):
    """Return the image in blocks of these heights."""
    return np.split(image, np.cumsum(heights)[:-1], axis)
