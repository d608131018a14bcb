"""A labelled sheet that compares methods on one picture, dot for dot."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .._models._color import LUMA
from ..io._page import Page
from ..io._read import Picture, check_pixels
from ._prepare import Preparation, Prepared
from ._recipe import Recipe

#: The longest side of a panel, unless the user gives a size.
_PANEL_SIZE = 512
_MARGIN, _LABEL_HEIGHT, _FONT_SIZE = 12, 24, 16


def make_sheet(
    original: Picture,
    preparation: Preparation,
    recipes: list[Recipe],
    counting: Callable[[Sequence[Any], str], Iterable[Any]],
) -> Page:
    """Return the sheet. `counting` may show the progress."""
    if preparation.sizing.shape == (None, None) and max(original.shape) > _PANEL_SIZE:
        sizing = replace(preparation.sizing, shape=(_PANEL_SIZE, _PANEL_SIZE))
        preparation = replace(preparation, sizing=sizing)
    picture = Prepared(original, preparation)
    font = ImageFont.load_default(_FONT_SIZE)
    rows, columns = picture.shape
    widest = max(columns, *(math.ceil(font.getlength(recipe.method)) for recipe in recipes))
    cell_height, cell_width = rows + _LABEL_HEIGHT + _MARGIN, widest + _MARGIN
    across = math.ceil(math.sqrt(len(recipes)))
    shape = (math.ceil(len(recipes) / across) * cell_height, across * cell_width + _MARGIN)
    check_pixels(shape[0] * shape[1], picture.max_pixels, picture.name)

    image, _ = picture.whole()
    colors = recipes[0].fitted(image).colors
    lightness = np.array([0, 1]) if colors is None else colors @ LUMA
    ink, paper = int(lightness.argmin()), int(lightness.argmax())
    sheet = Image.new("L", shape[::-1], paper)
    draw = ImageDraw.Draw(sheet)
    draw.fontmode = "1"  # the values are indices, which must not be blended
    for place, recipe in enumerate(counting(recipes, "method")):
        top, left = place // across * cell_height, place % across * cell_width + _MARGIN
        draw.text((left, top + 3), recipe.method, fill=ink, font=font)
        dots = recipe.fitted(image).whole(image).astype(np.uint8)
        sheet.paste(Image.fromarray(dots), (left, top + _LABEL_HEIGHT))
    indices = np.asarray(sheet)
    return Page(shape, [indices != 0 if colors is None else indices], colors, picture.dpi)
