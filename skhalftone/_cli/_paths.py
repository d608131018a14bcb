"""File names and pipes, alike on every system."""

import errno
import glob
import os
import sys
import unicodedata
from typing import BinaryIO, cast

PIPE = "-"
WINDOWS = os.name == "nt"


def expanded(inputs: list[str]) -> list[str]:
    """Expand ``*`` and ``?`` on Windows, whose shells leave that to each program."""
    if not WINDOWS:
        return inputs
    paths = []
    for name in inputs:
        if not has_wildcard(name):
            paths.append(name)
        elif matches := glob.glob(name.replace("[", "[[]")):  # brackets are plain letters there
            paths += sorted(matches, key=str.casefold)
        else:
            raise ValueError(f"No file matches {name}.")
    return paths


def has_wildcard(name: str) -> bool:
    """Return whether a name holds a wildcard that the shell has not dealt with."""
    return WINDOWS and any(mark in name.removeprefix("\\\\?\\") for mark in "*?")


def is_folder(name: str) -> bool:
    separators = ("/", "\\") if WINDOWS else ("/",)
    return name != PIPE and (os.path.isdir(name) or name.endswith(separators))


def spelling(path: str) -> str:
    """Return the path as the most forgiving file system would compare it."""
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


def identity(path: str, descriptor: int) -> object:
    """Return what all names of one regular file share, or None. A pipe stands for `descriptor`."""
    file = descriptor if path == PIPE else path
    if not os.path.isfile(file):
        return None
    status = os.stat(file)
    if status.st_ino:
        return status.st_dev, status.st_ino
    return None if path == PIPE else spelling(path)  # some network drives number no files


def input_file(path: str) -> str | BinaryIO:
    """Return what to read for an INPUT argument."""
    if path != PIPE:
        if os.path.isdir(path):
            raise ValueError(f"{path}: is a folder. Name its files: {os.path.join(path, '*')}")
        return path
    if not sys.stdin or sys.stdin.isatty():
        raise ValueError("Nothing is on standard input. Pipe a picture in, or name a file.")
    return cast(BinaryIO, _Pipe(sys.stdin.buffer)) if WINDOWS else sys.stdin.buffer


def is_broken_pipe(error: BaseException) -> bool:
    """Return whether the reader of a pipe has left, which Windows reports as EINVAL."""
    if WINDOWS and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


class _Pipe:
    """A stream to be read once. On Windows a pipe claims that it can seek, and then does not."""

    name = "<stdin>"

    def __init__(self, stream: BinaryIO) -> None:
        self.read = stream.read

    def seekable(self) -> bool:
        return False
