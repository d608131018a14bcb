"""Filters as files."""

import os
from pathlib import Path
from typing import Any

from .._filter import Filter as Filter
from .._filter._files import Saved, decode, encode
from .._shared._atomic import atomic_file
from .._shared._checks import check_name
from .._shared._json import check_path


def save(path: str | os.PathLike[str], filter: Saved) -> None:
    """Write a filter, a kernel or a threshold as JSON, from which `load` restores it exactly.

    Parameters
    ----------
    path : str or path-like
        The file. If writing fails, an existing file stays as it was.
    filter : Filter, or object from `skhalftone.kernels` or `skhalftone.thresholds`
        What to save.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import skhalftone as skh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "soft.json")
    ...     skh.design.save(path, skh.thresholds.Sharpening(-0.5))
    ...     print(path.read_text(), end="")
    {
      "format": "skhalftone filter",
      "version": 1,
      "type": "thresholds.Sharpening",
      "gain": -0.5
    }
    """
    path, content = check_path(path), encode(filter)
    with atomic_file(path) as file:
        file.write(content)


def load(path: str | os.PathLike[str]) -> Any:
    """Read a file that `save` wrote. It holds data only, so no code in it can run.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    filter : Filter, or object from `skhalftone.kernels` or `skhalftone.thresholds`
        What was saved, for `skhalftone.diffuse`.

    Raises
    ------
    ValueError
        If the file is damaged, is of another kind, or has a newer version of the format.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import skhalftone as skh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mine.json")
    ...     skh.design.save(path, skh.design.Filter("stucki", scan="serpentine"))
    ...     mine = skh.design.load(path)
    >>> mine.scan
    'serpentine'
    """
    path = check_path(path)
    with open(path, "rb") as file:
        return decode(file, path)


def filter_path(name: str) -> Path:
    """Return the file of a filter from an earlier release, with which its dots can still be made.

    Parameters
    ----------
    name : {"tone_dependent_0.1", "tone_dependent_color_0.1", "vector_0.1"}
        A method whose table was corrected, and the last release that had the earlier table.

    Returns
    -------
    path : pathlib.Path
        The file, for `load`, `skhalftone.halftone` or the command's ``--method``.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> earlier = skh.design.load(skh.design.filter_path("tone_dependent_0.1"))
    >>> print(skh.diffuse(np.full((128, 128), 0.3), earlier).mean().round(2))
    0.3
    """
    files = {path.stem: path for path in sorted(Path(__file__).with_name("earlier").glob("*.json"))}
    return files[check_name(name, files, "filter")]
