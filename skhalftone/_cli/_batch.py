"""Which input goes to which output, without any overwriting another."""

import argparse
import itertools
import os
import sys
from pathlib import Path

from ..io._encoders import FORMATS
from ..io._read import open_image
from ..io._write import choose_format
from ._convert import Converter
from ._messages import FAILURES, describe, say
from ._paths import PIPE, expanded, has_wildcard, identity, input_file, is_folder, spelling


def run(arguments: argparse.Namespace) -> bool:
    """Convert every input, and return whether all succeeded."""
    *inputs, output = arguments.files
    if has_wildcard(output):
        raise ValueError(f"The output {output} holds a wildcard. Name a file or a folder.")
    inputs = expanded(inputs)
    if is_folder(output):
        return _into_folder(inputs, output, arguments)
    if len(inputs) == 1:
        _into_file(inputs[0], output, arguments)
        return True
    if output == PIPE or os.path.exists(output) or Path(output).suffix:
        raise ValueError(
            f"Several inputs need a folder as the last argument, not {output}. End its name with /."
        )
    return _into_folder(inputs, output, arguments)


def _into_file(path: str, output: str, arguments: argparse.Namespace) -> None:
    format_name = choose_format(output, arguments.format or ("png" if output == PIPE else None))
    converter = Converter(arguments, format_name)
    if output == PIPE and (not sys.stdout or sys.stdout.isatty()):
        raise ValueError("Standard output is not a file or a pipe. Redirect it, or name a file.")
    if (same := identity(path, 0)) and same == identity(output, 1):
        raise ValueError(f"{output} is the input itself. Choose another name for the output.")
    if output == PIPE and arguments.separate:
        raise ValueError("--separate writes several files. Name a file, such as plate.tif.")
    if arguments.preview and spelling(arguments.preview) == spelling(output):
        raise ValueError(f"{output} is named as the preview too. Choose another name for one.")
    with open_image(input_file(path)) as source:
        if converter.needs_a_file_each(source):
            remedy = "Choose one with --frame"
            if not arguments.preview:
                remedy += ", or name a folder as the output"
            if not (arguments.preview or arguments.separate):
                remedy += f", or write a {'GIF, ' if source.animation else ''}TIFF or PDF"
            raise ValueError(f"{source.name}: has {source.count} pages or frames. {remedy}.")
        converter.convert(source, output)


def _into_folder(inputs: list[str], folder: str, arguments: argparse.Namespace) -> bool:
    if arguments.preview is not None:
        raise ValueError("--preview shows one picture. Name a file as the output, not a folder.")
    format_name = choose_format(folder, arguments.format or "png")
    converter = Converter(arguments, format_name)
    os.makedirs(folder, exist_ok=True)
    names = _Names(folder, FORMATS[format_name].suffixes[0], inputs)
    failed = 0
    for path in converter.counting(inputs, "file"):
        stem = "stdin" if path == PIPE else Path(path).stem
        # Claimed even if the file is bad, so that the other names do not depend on that.
        output = names.claim(stem, path)
        try:
            with open_image(input_file(path)) as source:
                if not converter.needs_a_file_each(source):
                    converter.convert(source, output)
                    continue
                frames = converter.frames(source)
                digits = max(3, len(str(frames[-1])))
                stems = (f"{Path(output).stem}-{frame:0{digits}}" for frame in frames)
                converter.convert_each(source, map(names.claim, stems, [path] * len(frames)))
        except FAILURES as error:
            message = describe(error)
            say(f"error: {message}" if message.startswith(path) else f"error: {path}: {message}")
            failed += 1
    return failed == 0


class _Names:
    """Hands out paths in a folder that are neither an input nor handed out before."""

    def __init__(self, folder: str, suffix: str, inputs: list[str]) -> None:
        self._folder, self._suffix = folder, suffix
        self._inputs = {identity(path, 0) for path in inputs} - {None}
        self._taken = {spelling(path) for path in inputs}

    def claim(self, stem: str, source: str) -> str:
        for number in itertools.count(1):
            name = stem if number == 1 else f"{stem}-{number}"
            path = os.path.join(self._folder, name + self._suffix)
            if spelling(path) not in self._taken and identity(path, 1) not in self._inputs:
                break
        self._taken.add(spelling(path))
        if number > 1:
            say(f"{source} goes to {path}, since {stem}{self._suffix} is taken")
        return path
