"""How to halftone: the command's arguments as a call of the library."""

import argparse
import inspect
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import skhalftone as skh

from .._registry import METHODS
from .._screens._matrices import MATRICES
from .._shared._checks import check_integer, check_name
from .._targets._choices import MAX_CHOICES, hex_colors
from ..io._write import color_table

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


@dataclass(frozen=True)
class Recipe:
    """A method with its arguments, giving bool rows or rows of indices into `colors`."""

    method: str
    keywords: dict[str, Any]
    color: bool  #: whether it takes RGB
    colors: NDArray[np.uint8] | None  #: None for plain black and white
    fit: int | None = None  #: the size of a palette that has yet to be fitted to the picture

    @property
    def streams(self) -> bool:
        return METHODS[self.method].streams

    def fitted(self, image: NDArray[Any]) -> "Recipe":
        """Return the recipe with its palette, if that depends on the picture."""
        if self.fit is None:
            return self
        colors = skh.palettes.fit(image, self.fit)
        # As floats, since integers up to 1, from a nearly black picture, would be ambiguous.
        keywords = self.keywords | {"palette": colors / 255}
        return replace(self, keywords=keywords, colors=colors, fit=None)

    def whole(self, image: NDArray[Any], *, progress: bool = False) -> NDArray[Any]:
        extra: Any = {"progress": True} if progress and takes(self.method, "progress") else {}
        return self._indices(skh.halftone(image, self.method, **self.keywords, **extra))

    def stream(self, blocks: Iterable[NDArray[Any]]) -> Iterator[NDArray[Any]]:
        return map(self._indices, skh.halftone_stream(blocks, self.method, **self.keywords))

    def check(self) -> None:
        """Raise now what the method would raise about its arguments for every file."""
        sample = np.zeros((2, 2, 3) if self.color else (2, 2), np.uint8)
        try:
            self.fitted(sample).whole(sample)
        except TypeError as error:
            raise ValueError(f"{self.method} cannot take these options: {error}") from error

    def _indices(self, dots: NDArray[Any]) -> NDArray[Any]:
        if dots.ndim == 2 or self.colors is None:
            return dots
        count = round(len(self.colors) ** (1 / 3))
        planes = (dots if "output" in self.keywords else dots != 0).astype(np.uint8)
        return (planes[..., 0] * count + planes[..., 1]) * count + planes[..., 2]


def takes(method: str, name: str) -> bool:
    """Return whether the method has an argument of this name."""
    return name in inspect.signature(METHODS[method].function).parameters


def method_options(method: str) -> dict[str, Any]:
    """Return what ``--option`` can set, with the defaults."""
    parameters = inspect.signature(METHODS[method].function).parameters
    names = MATRICES.get(method, METHODS[method].options)
    return {name: parameters[name].default for name in names if name not in (*_FLAGS, *_OBJECTS)}


def make_recipe(method: str, arguments: argparse.Namespace) -> Recipe:
    """Return the checked recipe for one method."""
    method = check_name(method, METHODS, "method")
    keywords = _keywords(method, arguments)
    levels, palette = arguments.levels, arguments.palette
    color = arguments.color or METHODS[method].color
    if palette is not None and levels is not None:
        raise ValueError("--levels and --palette both say what to choose from. Give only one.")
    if levels in (2, [0, 255]):
        levels = None  # plain black and white, which takes one bit in every format

    colors, fit = None, None
    if palette is not None:
        keywords["output"] = "index"
        if palette.startswith("fit:"):
            count = int(palette[4:]) if palette[4:].isdecimal() else palette[4:]
            fit, color = check_integer(count, "N in fit:N", 1, MAX_CHOICES), True
            colors = np.zeros((fit, 3), np.uint8)
        else:
            colors = _load_palette(palette)
            keywords["palette"] = colors / 255
            # For a palette of grays, colour turns to gray first, as it does for --levels.
            color = color or bool(np.ptp(colors, axis=1).any())
    else:
        if levels is not None:
            keywords |= {"levels": levels, "output": "index"}
            colors = color_table(levels, None)
        if color:
            colors = _color_cube(color_table(levels, None)[:, 0])
            if not METHODS[method].color:
                keywords["channel_axis"] = -1
    recipe = Recipe(method, keywords, color, colors, fit)
    recipe.check()
    return recipe


def _keywords(method: str, arguments: argparse.Namespace) -> dict[str, Any]:
    keywords = {"rng": arguments.seed, "workers": arguments.workers}
    if arguments.linear:
        keywords["linear"] = True
    if arguments.dpi is not None and takes(method, "dpi"):
        keywords["dpi"] = arguments.dpi
    known = method_options(method)
    for name, value in arguments.option:
        if name in _FLAGS:
            raise ValueError(f"{name} is not set with --option. Use {_FLAGS[name]}.")
        if name in _OBJECTS:
            raise ValueError(f"{name} can be set from Python only. Choose a method that has it.")
        if not known:
            raise ValueError(f"{method} has no options. Leave out --option {name}.")
        keywords[check_name(name, known, f"{method} option")] = value
    return keywords


def _load_palette(text: str) -> NDArray[np.uint8]:
    if text in skh.palettes.names():
        return skh.palettes.get(text)
    if os.path.isfile(text) or any(mark in text for mark in "./\\"):
        return skh.palettes.load(text)
    if "," in text or text.startswith("#"):
        return hex_colors(text.replace(",", " ").split())
    return skh.palettes.get(text)  # raises with the nearest name


def _color_cube(grays: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return every mixture of the levels, with blue changing fastest."""
    if len(grays) ** 3 > MAX_CHOICES:
        raise ValueError(
            f"{len(grays)} levels in each of red, green and blue make {len(grays) ** 3} colours, "
            f"and a file holds {MAX_CHOICES}. Use at most 6 levels, or a palette."
        )
    return np.stack(np.meshgrid(grays, grays, grays, indexing="ij"), axis=-1).reshape(-1, 3)
