"""From frames of an input file to one output file."""

import argparse
import itertools
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._registry import DEFAULT_METHOD
from ..io._page import Page
from ..io._read import Picture, Source
from ._animation import animate
from ._choose import choose_recipes
from ._layers import halftone_layer
from ._messages import if_memory_runs_out, is_terminal
from ._output import Output, packs_for_device
from ._parser import check_conflicts
from ._prepare import SMALLER, Array, Preparation, Prepared, choose_preparation

#: Work that ends sooner than this many seconds shows no bar.
_PROGRESS_DELAY = 1.0


class Converter:
    """The arguments, checked once and then applied to any number of files."""

    def __init__(self, arguments: argparse.Namespace, format_name: str) -> None:
        check_conflicts(arguments)
        device = None
        if arguments.device is not None:
            from ._device import choose_device  # most runs need not load the devices

            device = choose_device(arguments, packs_for_device(arguments, format_name))
        self._arguments, self._format_name = arguments, format_name
        self._recipes = choose_recipes(arguments, device)
        self._preparation = choose_preparation(arguments, self._recipes[0], device)
        self._output = Output(arguments, format_name, device)
        self._output.check(self._recipes, self._preparation.is_transparent)
        self._layers = itertools.count(arguments.frame or 0)
        self._shows_progress = not arguments.quiet and is_terminal(sys.stderr)

    def frames(self, source: Source) -> Sequence[int]:
        """Return the pages or frames to convert."""
        if self._arguments.frame is not None:
            return [self._arguments.frame]
        if source.animation and self._format_name == "gif":
            return source.animation.frames
        return range(source.count)

    def needs_a_file_each(self, source: Source) -> bool:
        """Return whether the source has more frames than one output can hold."""
        arguments = self._arguments
        if len(self.frames(source)) == 1:
            return False
        if arguments.separate or arguments.preview or not self._output.format.encode_pages:
            return True
        return self._format_name == "gif" and (arguments.compare or not source.animation)

    def convert(self, source: Source, path: str) -> None:
        """Write all frames of the source into one file."""
        frames = self.frames(source)
        if len(frames) == 1:
            self.convert_each(source, [path])
            return
        preparation = self._preparation.for_frames(source, frames)
        with self._output.minding_memory():
            if self._format_name == "gif" and source.animation:
                if self._arguments.vary_layers:
                    raise ValueError("An animation keeps its dots steady. Leave out --vary-layers.")
                pages = animate(source, preparation, self._recipes[0], self.counting)
                self._output.write_pages(pages, path, source.name, loop=source.animation.loop)
            else:
                pictures = map(source.picture, self.counting(frames, "page"))
                pages = (self._page(picture, preparation) for picture in pictures)
                self._output.write_pages(pages, path, source.name)

    def convert_each(self, source: Source, paths: Iterable[str]) -> None:
        """Write each frame of the source into a file of its own."""
        frames = self.frames(source)
        preparation = self._preparation.for_frames(source, frames)
        for frame, path in zip(self.counting(frames, "frame"), paths, strict=True):
            with self._output.minding_memory():
                self._output.write(
                    self._page(source.picture(frame), preparation), path, source.name
                )

    def counting(self, items: Sequence[Any], unit: str) -> Iterable[Any]:
        """Return the items, with a progress bar at a terminal."""
        return _bar(items, unit=unit) if self._shows_progress and len(items) > 1 else items

    def _page(self, picture: Picture, preparation: Preparation) -> Page:
        if not self._arguments.compare:
            return self._halftone(Prepared(picture, preparation))
        from ._sheet import make_sheet  # loads Pillow's fonts

        return make_sheet(picture, preparation, self._recipes, self.counting)

    def _halftone(self, picture: Prepared) -> Page:
        arguments, (recipe,) = self._arguments, self._recipes
        if arguments.separate or not self._output.format.streams:
            picture.check_fits_in_memory()
        if recipe.streams and not (picture.is_transparent or arguments.vary_layers):
            blocks = recipe.stream(picture.blocks())
            if self._shows_progress:
                blocks = _counting_rows(blocks, picture.shape[0])
            return picture.page(blocks, recipe.colors)

        image, opacity = picture.whole()
        one_pass = f"{SMALLER} Or choose a one-pass method, such as {DEFAULT_METHOD}."
        with if_memory_runs_out(SMALLER if recipe.about.streams else one_pass):
            recipe = recipe.fitted(image)
            if arguments.vary_layers:
                dots = halftone_layer(recipe, image, next(self._layers))
            else:
                dots = recipe.whole(image)
            return picture.page([dots], recipe.colors, opacity)


def _counting_rows(blocks: Iterable[Array], rows: int) -> Iterator[Array]:
    with _bar(None, total=rows, unit="row") as bar:
        for block in blocks:
            yield block
            bar.update(len(block))


def _bar(items: Iterable[Any] | None, **options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(items, delay=_PROGRESS_DELAY, leave=False, **options)
