"""From frames of an input file to one output file."""

import argparse
import contextlib
import copy
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .._registry import DEFAULT_METHOD, METHODS
from .._shared._checks import check_number
from ..io._encoders import FORMATS
from ..io._page import Page
from ..io._read import Picture, Source
from ..io._write import DPI_RANGE, check_dpi, check_format
from ..io._write_tiff import write_tiff_pages
from ._backup import replacing
from ._messages import is_terminal
from ._paths import PIPE
from ._prepare import Prepared
from ._recipe import Recipe, make_recipe, takes
from ._sheet import PANEL_SIZE, default_recipes, make_sheet

#: Work that ends sooner than this many seconds shows no bar.
_PROGRESS_DELAY = 1.0


class Converter:
    """The arguments, checked once and then applied to any number of files."""

    def __init__(self, arguments: argparse.Namespace, format_name: str) -> None:
        self._arguments, self._format = arguments, FORMATS[format_name]
        self._format_name = format_name
        self._recipes = _recipes(arguments)
        self._dpi = None if arguments.dpi is None else check_dpi(arguments.dpi)
        if arguments.white is not None:
            check_number(arguments.white, "--white", 1e-30)
        # A method may use the resolution even where the file cannot state it.
        used = any(takes(recipe.method, "dpi") for recipe in self._recipes)
        self._options = check_format(
            format_name,
            self._recipes[0].colors,
            dpi=None if used else self._dpi,
            bits=arguments.bits,
            invert=arguments.invert,
        )
        self._shows_progress = not arguments.quiet and is_terminal(sys.stderr)

    def convert(self, source: Source, frames: Sequence[int], output: str) -> None:
        """Write one frame, or several to a TIFF."""
        with self._open(output, source.name) as file:
            if len(frames) == 1:
                self._format.encode(file, self._page(source.picture(frames[0])), **self._options)
            else:
                indices = self.counting(frames, "page")
                write_tiff_pages(file, (self._page(source.picture(i)) for i in indices))
            file.flush()

    def counting(self, items: Sequence[Any], unit: str) -> Iterable[Any]:
        """Return the items, with a progress bar at a terminal."""
        return _bar(items, unit=unit) if self._shows_progress and len(items) > 1 else items

    def _open(self, path: str, source: str) -> contextlib.AbstractContextManager[BinaryIO]:
        if path == PIPE:
            return contextlib.nullcontext(sys.stdout.buffer)
        colors = self._recipes[0].colors
        return replacing(path, source, self._format_name, 2 if colors is None else len(colors))

    def _page(self, picture: Picture) -> Page:
        arguments = self._arguments
        if arguments.compare and not (arguments.width or arguments.height):
            arguments = copy.copy(arguments)
            arguments.height, arguments.width = (min(n, PANEL_SIZE) for n in picture.shape)
        prepared = Prepared(picture, arguments)
        if arguments.compare:
            page = make_sheet(prepared, self._recipes, self.counting(self._recipes, "method"))
        else:
            page = self._halftone(prepared, self._recipes[0])
        dpi = self._dpi or prepared.dpi
        plausible = dpi and all(DPI_RANGE[0] <= value <= DPI_RANGE[1] for value in dpi)
        return replace(page, dpi=dpi if plausible else None)

    def _halftone(self, picture: Prepared, recipe: Recipe) -> Page:
        if not self._format.streams:
            picture.check_fits_in_memory()
        if recipe.streams and recipe.fit is None:
            blocks = recipe.stream(picture.blocks(color=recipe.color))
            if self._shows_progress:
                blocks = _counting_rows(blocks, picture.shape[0])
            return Page(picture.shape, blocks, recipe.colors)
        image = picture.whole(color=recipe.color)
        recipe = recipe.fitted(image)
        dots = recipe.whole(image, progress=self._shows_progress)
        return Page(picture.shape, [dots], recipe.colors)


def _recipes(arguments: argparse.Namespace) -> list[Recipe]:
    if arguments.method is None:
        if arguments.compare:
            return default_recipes(arguments)
        return [make_recipe(DEFAULT_METHOD, arguments)]
    names = [name.strip() for name in arguments.method.split(",")]
    if len(names) > 1 and not arguments.compare:
        raise ValueError("Several methods need --compare, which puts them on one sheet.")
    if any(name in METHODS and METHODS[name].color for name in names):
        arguments = copy.copy(arguments)
        arguments.color = True  # a sheet has one set of colours
    return [make_recipe(name, arguments) for name in names]


def _counting_rows(blocks: Iterable[NDArray[Any]], rows: int) -> Iterator[NDArray[Any]]:
    with _bar(None, total=rows, unit="row") as bar:
        for block in blocks:
            yield block
            bar.update(len(block))


def _bar(items: Iterable[Any] | None, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(items, delay=_PROGRESS_DELAY, leave=False, **options)
