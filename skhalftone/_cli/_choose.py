"""From the command's arguments to a checked recipe."""

import argparse
import copy
import inspect
import math
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._halftone import find_method
from .._registry import DEFAULT_METHOD, METHODS
from .._screens._matrices import MATRICES
from .._shared._checks import check_integer, check_name
from .._targets._choices import MAX_CHOICES
from ..io._write import color_table
from ._colors import color_cube, load_palette
from ._messages import say
from ._plates import CMYK_ANGLES, as_cmyk_plates, is_cmyk
from ._recipe import Recipe

if TYPE_CHECKING:
    from ..devices import Device

#: Arguments of the methods that the command sets itself, and the flag for each.
_FLAGS = {
    "levels": "--levels",
    "palette": "--palette",
    "linear": "--linear",
    "channel_axis": "--color",
    "rng": "--seed",
    "workers": "--workers",
    "progress": "--quiet",
    "output": "--format",
}
#: Arguments whose values are objects, which a command line cannot spell.
_OBJECTS = ("error",)
#: What --compare shows beside the default: one method of each kind.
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


def choose_recipes(arguments: argparse.Namespace, device: "Device | None") -> list[Recipe]:
    """Return one recipe, or with --compare several."""
    text = arguments.method
    if text is None:
        if arguments.compare:
            return _usual_recipes(arguments)
        return [_make_recipe(DEFAULT_METHOD, arguments, device)]
    methods = [text] if os.path.isfile(text) else [name.strip() for name in text.split(",")]
    if len(methods) > 1 and not arguments.compare:
        raise ValueError("Several methods need --compare, which puts them on one sheet.")
    if arguments.compare and any(find_method(method)[1].color for method in methods):
        arguments = copy.copy(arguments)
        arguments.color = True  # a sheet has one set of colours
    return [_make_recipe(method, arguments, device) for method in methods]


def method_options(method: str) -> dict[str, Any]:
    """Return what ``--option`` can set, with the defaults."""
    if method in MATRICES:
        return MATRICES[method]
    about = find_method(method)[1]
    parameters = inspect.signature(about.function).parameters
    names = (name for name in about.options if name not in (*_FLAGS, *_OBJECTS))
    return {name: parameters[name].default for name in names}


def _usual_recipes(arguments: argparse.Namespace) -> list[Recipe]:
    """Return the selection, less the methods that cannot take the arguments."""
    recipes, refusals = [], {}
    for name in (DEFAULT_METHOD, *_SELECTION):
        try:
            recipes.append(_make_recipe(name, arguments, None))
        except ValueError as error:
            refusals[name] = error
    if not recipes:
        raise refusals[DEFAULT_METHOD]
    if refusals:
        say(f"left off the sheet, as they cannot take these options: {', '.join(refusals)}")
    return recipes


def _make_recipe(method: str, arguments: argparse.Namespace, device: "Device | None") -> Recipe:
    """Return the checked recipe for a method's name or a filter's file."""
    name, about = find_method(method)
    recipe = Recipe(name if name in METHODS else method, about, {})
    recipe = replace(recipe, keywords=_keywords(recipe, arguments, device))
    if device:
        recipe = _for_device(recipe, device)
    elif arguments.palette is not None:
        recipe = _for_palette(recipe, arguments.palette, arguments.color)
    else:
        recipe = _for_levels(recipe, arguments.levels)
        if is_cmyk(arguments):
            recipe = _for_cmyk(recipe)
        elif arguments.color or about.color:
            recipe = _for_rgb(recipe, arguments.levels)
    for flag in ("levels", "palette", "strength"):
        if flag in recipe.keywords and flag not in about.options:
            cause = "suit this device" if device and flag != "strength" else f"take --{flag}"
            raise ValueError(f"{method} does not {cause}. See --list-methods for one that does.")
    recipe.check()
    return recipe


def _keywords(
    recipe: Recipe, arguments: argparse.Namespace, device: "Device | None"
) -> dict[str, Any]:
    method, known = recipe.method, method_options(recipe.method)
    keywords = {"rng": arguments.seed, "workers": arguments.workers}
    if "progress" in recipe.about.options:
        keywords["progress"] = not arguments.quiet
    if arguments.linear is not None:
        keywords["linear"] = arguments.linear
    if arguments.dpi and "dpi" in known and "psf" not in dict(arguments.option):  # psf is in pixels
        across, down = arguments.dpi
        keywords["dpi"] = across if across == down else math.sqrt(abs(across * down))
    if arguments.strength is not None:
        keywords["strength"] = arguments.strength
    for name, value in arguments.option:
        if name in _FLAGS:
            raise ValueError(f"{name} is not set with --option. Use {_FLAGS[name]}.")
        if name in _OBJECTS:
            raise ValueError(f"{name} can be set from Python only. Choose a method that has it.")
        if device and name == "rho":
            continue  # the device has taken it
        if not known:
            raise ValueError(f"{method} has no options. Leave out --option {name}.")
        keywords[check_name(name, known, f"{method} option")] = value
    return keywords


def _for_device(recipe: Recipe, device: "Device") -> Recipe:
    job = device._job(recipe.method, **recipe.keywords)
    return replace(
        recipe,
        keywords=job.options,
        color=device._is_color,
        colors=device._file_colors,
        before=job.tones,
        after=job.codes,
    )


def _for_palette(recipe: Recipe, text: str, color: bool) -> Recipe:
    keywords = recipe.keywords | {"output": "index"}
    if text.startswith("fit:"):
        count = int(text[4:]) if text[4:].isdecimal() else text[4:]
        fit = check_integer(count, "N in fit:N", 1, MAX_CHOICES)
        colors = np.zeros((fit, 3), np.uint8)
        return replace(recipe, keywords=keywords, color=True, colors=colors, fit=fit)
    colors = load_palette(text)
    # For a palette of grays, colour turns to gray first, as it does for --levels.
    color = color or recipe.about.color or bool(np.ptp(colors, axis=1).any())
    return replace(
        recipe, keywords=keywords | {"palette": colors / 255}, color=color, colors=colors
    )


def _for_levels(recipe: Recipe, levels: Any) -> Recipe:
    if levels in (None, 2, [0, 255]):
        return recipe  # plain black and white, which takes one bit in every format
    keywords = recipe.keywords | {"levels": levels, "output": "index"}
    return replace(recipe, keywords=keywords, colors=color_table(levels, None))


def _for_rgb(recipe: Recipe, levels: Any) -> Recipe:
    grays = color_table(levels, None)[:, 0]
    keywords = recipe.keywords | {"output": "index"}
    if not recipe.about.color:
        keywords["channel_axis"] = -1
    # Colour methods, and screens with an angle for each channel, draw gray in colour on purpose.
    keeps_gray = not (recipe.about.color or recipe.method in MATRICES)
    return replace(
        recipe,
        keywords=keywords,
        color=True,
        colors=color_cube(grays),
        cube=len(grays),
        keeps_gray=keeps_gray,
    )


def _for_cmyk(recipe: Recipe) -> Recipe:
    if recipe.about.color:
        raise ValueError(
            f"{recipe.method} halftones red, green and blue, not CMYK. Choose another method."
        )
    angles = {"angle": CMYK_ANGLES} if "angle" in method_options(recipe.method) else {}
    keywords = angles | recipe.keywords | {"channel_axis": -1}
    return replace(recipe, keywords=keywords, color=True, before=as_cmyk_plates)
