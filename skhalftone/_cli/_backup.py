"""Replacing a file without losing an original.

``skhalftone *.png`` in a folder of two photos names the second photo as the output. So whatever
stands at an output's path is kept under another name, unless it is an earlier halftone.
"""

import contextlib
import itertools
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..io._write_output import open_output
from ._messages import say
from ._recognize import is_halftone


@contextlib.contextmanager
def replacing(
    path: str, source: str, format_name: str, colors: NDArray[np.uint8]
) -> Iterator[BinaryIO]:
    """Yield the file for a halftone of `source`. A backup is made only if all went well."""
    with open_output(path) as file:
        yield file
        if os.path.isfile(path) and not is_halftone(path, source, format_name, colors):
            file.flush()
            say(f"{path} did not look like a halftone, so it is kept as {_back_up(path)}")


def _back_up(path: str) -> str:
    """Give the file a second name that nothing else has, and return it."""
    stem, suffix = os.path.splitext(path)
    for number in itertools.count(1):
        backup = f"{stem}.backup{f'-{number}' if number > 1 else ''}{suffix}"
        with contextlib.suppress(FileExistsError):
            _duplicate(os.path.realpath(path), backup)
            break
    return backup


def _duplicate(path: str, copy: str) -> None:
    """Link or copy a file, or raise FileExistsError."""
    with contextlib.suppress(OSError):  # memory cards and some network drives have no links
        return os.link(path, copy)
    Path(copy).touch(exist_ok=False)
    try:
        with open(path, "rb") as old, open_output(copy) as new:
            shutil.copyfileobj(old, new)
    except BaseException:
        os.unlink(copy)
        raise
    with contextlib.suppress(OSError):
        shutil.copystat(path, copy)
