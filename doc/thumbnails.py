"""Make each gallery thumbnail a crop of its first figure, since shrinking would hide the dots."""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage.util import view_as_windows
from sphinx.application import Sphinx

WIDTH, HEIGHT = 144, 112
STEP = 8


def best_crop(figure: Image.Image) -> Image.Image:
    """Return the part with the most dots and the most shapes, away from gaps between panels."""
    gray = np.asarray(figure.convert("L"), np.float32)
    edges = view_as_windows(abs(np.diff(gray, append=255)) > 50, (HEIGHT, WIDTH), STEP)
    shapes = view_as_windows(ndimage.gaussian_filter(gray, 4), (HEIGHT, WIDTH), STEP)
    is_blank = view_as_windows(gray == 255, (HEIGHT, WIDTH), STEP)
    has_gap = is_blank.all(axis=2).any(axis=2) | is_blank.all(axis=3).any(axis=2)
    scores = edges.mean(axis=(2, 3)) * shapes.std(axis=(2, 3)) * np.where(has_gap, 0.1, 1)
    top, left = STEP * np.array(np.unravel_index(scores.argmax(), scores.shape))
    return figure.crop((left, top, left + WIDTH, top + HEIGHT))


def crop_thumbnails(app: Sphinx) -> None:
    for thumbnail in Path(app.srcdir, "auto_examples").rglob("*_thumb.png"):
        with Image.open(thumbnail.parents[1] / thumbnail.name.replace("_thumb", "_001")) as figure:
            best_crop(figure).save(thumbnail)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", crop_thumbnails, priority=600)  # after the gallery is made
