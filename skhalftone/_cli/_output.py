"""From pages of dots to files."""

import argparse
import contextlib
import itertools
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from ..io._encoders import FORMATS
from ..io._page import BLACK_AND_WHITE, Page
from ..io._write import check_format, choose_format, write_packed
from ..io._write_array import as_bilevel
from ..io._write_output import open_output
from ._backup import replacing
from ._messages import if_memory_runs_out, say
from ._paths import PIPE, expanded, identity
from ._plates import is_cmyk, separate
from ._recipe import Recipe

if TYPE_CHECKING:
    from ..devices import Device

_STREAMED_FORMAT = "This format is put together in memory. Write a PNG, TIFF or PBM."


def packs_for_device(arguments: argparse.Namespace, format_name: str) -> bool:
    """Return whether the output is a device's own bytes."""
    is_bytes = FORMATS[format_name].holds == "indices"
    return is_bytes and arguments.device is not None and not arguments.separate


class Output:
    """The format and its options, checked once and then applied to any number of files."""

    def __init__(self, arguments: argparse.Namespace, name: str, device: "Device | None") -> None:
        self.format, self._name = FORMATS[name], name
        self._arguments, self._device = arguments, device
        self._packs = packs_for_device(arguments, name)
        self._inputs = {identity(path, 0) for path in expanded(arguments.files[:-1])} - {None}
        self._options: dict[str, Any] = {}

    def check(self, recipes: list[Recipe], transparent: bool) -> None:
        """Raise unless the format can hold what the recipes make. Call this before writing."""
        arguments, device = self._arguments, self._device
        if arguments.preview is not None:
            _preview_format(arguments.preview, device)
        if transparent and (arguments.separate or arguments.compare or device):
            raise ValueError(
                "Plates, sheets and devices have no transparency. Give --background a colour."
            )
        if arguments.separate and device and device.inks is None:
            raise ValueError("This device has no inks to separate. Leave out --separate.")
        if device and self._packs:
            if arguments.invert and device.inks and not device.planes:
                _warn_of_flipped_codes(device._codes, device.bits)
            return

        page = Page((1, 1), [np.zeros((1, 1), np.uint8)], recipes[0].colors)
        if arguments.separate and not is_cmyk(arguments):
            page = replace(page, colors=None)
        page = self._as_picture(page)
        # A method or a resizing may use the resolution even where the file cannot state it.
        is_used = any("dpi" in recipe.keywords for recipe in recipes)
        is_used |= device is not None or len(set(arguments.dpi or ())) > 1
        self._options = check_format(
            self._name,
            page.colors,
            dpi=None if is_used else arguments.dpi,
            bits=arguments.bits,
            invert=arguments.invert,
            transparent=transparent,
            is_rgb=page.is_rgb,
        )
        if arguments.bitorder:
            if self.format.holds != "indices":
                raise ValueError("--bitorder is for C arrays and raw files only. Leave it out.")
            self._options["bitorder"] = arguments.bitorder
        if arguments.invert and page.colors is not None:
            _warn_of_flipped_codes(tuple(range(len(page.colors))), arguments.bits)

    def write(self, page: Page, path: str, source: str) -> None:
        """Write a page or its plates, and its preview. If one of them fails, none is written."""
        pages = {path: page}
        if self._arguments.separate:
            stem, suffix = os.path.splitext(path)
            pages = {f"{stem}-{ink}{suffix}": plate for ink, plate in separate(page).items()}
        with contextlib.ExitStack() as stack:
            if (name := self._arguments.preview) is not None:
                format_name, preview = _preview_format(name, self._device), self._shown(page)
                file = stack.enter_context(self._open(name, source, format_name, preview))
                FORMATS[format_name].encode(file, preview)
            for name, each in pages.items():
                self._encode(stack.enter_context(self._open(name, source, self._name, each)), each)

    def write_pages(self, pages: Iterator[Page], path: str, source: str, **options: Any) -> None:
        """Write the pages of a document, or the frames of an animation, into one file."""
        assert self.format.encode_pages
        first = next(pages)
        with self._open(path, source, self._name, first) as file:
            pages = map(self._as_picture, itertools.chain([first], pages))
            del first  # the file may be far larger than the memory
            self.format.encode_pages(file, pages, **options)

    def _encode(self, file: BinaryIO, page: Page) -> None:
        if self._device and self._packs:
            (codes,) = page.blocks
            data = np.frombuffer(self._device.pack(codes), np.uint8)
            flipped = ~data if self._arguments.invert else data
            write_packed(file, flipped.tobytes(), self._name, page.shape)
        else:
            self.format.encode(file, self._as_picture(page), **self._options)
        file.flush()

    def _as_picture(self, page: Page) -> Page:
        """Return a device's codes as the format can hold them, and any other page as it is."""
        if self._device is None or self._arguments.separate:
            return page
        if self._device.inks is None:
            return self._shown(page)
        is_plain = np.array_equal(page.table, BLACK_AND_WHITE)
        return as_bilevel(page) if is_plain or self.format.holds == "black and white" else page

    def _shown(self, page: Page) -> Page:
        assert self._device
        (codes,) = page.blocks
        return replace(page, blocks=[self._device.preview(codes)], colors=None, is_rgb=True)

    def _open(
        self, path: str, source: str, format_name: str, page: Page
    ) -> contextlib.AbstractContextManager[BinaryIO]:
        if path == PIPE:
            return open_output(sys.stdout.buffer)
        if identity(path, 1) in self._inputs:
            raise ValueError(f"{path} is an input. Choose another name for the output.")
        return replacing(path, source, format_name, page.table)

    def minding_memory(self) -> contextlib.AbstractContextManager[None]:
        """Return the context in which to write."""
        return (
            contextlib.nullcontext()
            if self.format.streams
            else if_memory_runs_out(_STREAMED_FORMAT)
        )


def _preview_format(path: str, device: "Device | None") -> str:
    if device is None:
        raise ValueError("--preview shows the picture on a device. Give --device too.")
    name = choose_format(path, None)
    if FORMATS[name].holds != "rgb":
        raise ValueError(f"The preview {path} must be a PNG, TIFF, PDF, PPM or BMP file.")
    return name


def _warn_of_flipped_codes(codes: tuple[int, ...], bits: int | None) -> None:
    top = (1 << (bits or next(n for n in (1, 2, 4, 8) if max(codes) < 1 << n))) - 1
    if strays := sorted({top - code for code in codes} - set(codes)):
        say(
            f"warning: --invert flips bits, which makes codes that the panel or palette does not "
            f"have, such as {strays[-1]}. To swap dark and light, use --negative."
        )
