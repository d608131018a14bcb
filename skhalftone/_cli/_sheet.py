"""A labelled sheet that compares methods on one picture, dot for dot."""

import argparse
import math
from collections.abc import Iterable

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .._models._color import LUMA
from .._registry import DEFAULT_METHOD, METHODS
from ..io._page import Page
from ..io._read import check_pixels
from ._messages import say
from ._prepare import Prepared
from ._recipe import Recipe, make_recipe

#: The longest side of a panel, unless the user gives a size.
PANEL_SIZE = 512

#: One method of each kind.
_SELECTION = (
    "floyd_steinberg",
    "atkinson",
    "blue_noise",
    "zhou_fang",
    "green_noise",
    "bayer",
    "void_and_cluster",
    "clustered_screen",
)
_MARGIN, _LABEL_HEIGHT, _FONT_SIZE = 12, 24, 16


def default_recipes(arguments: argparse.Namespace) -> list[Recipe]:
    """Return the usual selection, less the methods that cannot honour the arguments."""
    recipes, refusals = [], {}
    for name in dict.fromkeys([DEFAULT_METHOD, *(n for n in _SELECTION if n in METHODS)]):
        try:
            recipes.append(make_recipe(name, arguments))
        except ValueError as error:
            refusals[name] = error
    if not recipes:
        raise refusals[DEFAULT_METHOD]
    if refusals:
        say(f"left off the sheet, as they cannot take these options: {', '.join(refusals)}")
    return recipes


def make_sheet(picture: Prepared, recipes: list[Recipe], in_turn: Iterable[Recipe]) -> Page:
    """Return the sheet. `in_turn` yields the recipes again, and may show progress."""
    font = ImageFont.load_default(_FONT_SIZE)
    rows, columns = picture.shape
    widest = max(columns, *(math.ceil(font.getlength(recipe.method)) for recipe in recipes))
    cell_height, cell_width = rows + _LABEL_HEIGHT + _MARGIN, widest + _MARGIN
    across = math.ceil(math.sqrt(len(recipes)))
    shape = (math.ceil(len(recipes) / across) * cell_height, across * cell_width + _MARGIN)
    check_pixels(shape[0] * shape[1], picture.max_pixels, picture.name)

    image = picture.whole(color=recipes[0].color)
    colors = recipes[0].fitted(image).colors
    lightness = np.array([0, 1]) if colors is None else colors @ LUMA
    ink, paper = int(lightness.argmin()), int(lightness.argmax())
    sheet = Image.new("L", shape[::-1], paper)
    draw = ImageDraw.Draw(sheet)
    draw.fontmode = "1"  # the values are indices, which must not be blended
    for place, recipe in enumerate(in_turn):
        top, left = place // across * cell_height, place % across * cell_width + _MARGIN
        draw.text((left, top + 3), recipe.method, fill=ink, font=font)
        dots = recipe.fitted(image).whole(image).astype(np.uint8)
        sheet.paste(Image.fromarray(dots), (left, top + _LABEL_HEIGHT))
    indices = np.asarray(sheet)
    return Page(shape, [indices != 0 if colors is None else indices], colors)
