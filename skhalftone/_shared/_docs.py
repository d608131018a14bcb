"""The descriptions that the halftoning functions share."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_IMAGE = """\
image : array_like, Pillow image or Dask array
    A 2-D image, or a 3-D one with channels. Floats run from 0 to 1, and integers to their
    dtype's maximum."""

_OPTIONS = {
    "scan": """\
scan : {"raster", "serpentine", "serpentine2"}, optional
    Whether every row runs to the right, or the scan turns after each row or each two. The raster
    scan is the fastest, and the only one whose threads can share a plane.""",
    "strength": """\
strength : float, optional
    The share of each pixel's error that is handed on, from 0 to 1. Less gives fewer stray dots
    and more contrast, and 0 gives each pixel its nearest level or colour.""",
    "levels": """\
levels : int or sequence, optional
    The number of evenly spaced grays, or the grays: integers to 255 or floats to 1.""",
    "palette": """\
palette : str, (N, 3) array_like or list of str, optional
    The colours to choose from: a name in `skhalftone.palettes`, RGB rows or hex strings.""",
    "match": """\
match : {"oklab", "rgb"}, optional
    The space in which the nearest colour of `palette` is found. The default is Oklab,
    linearised about gray.""",
    "linear": """\
linear : bool, optional
    Whether to take values as sRGB and mix them in linear light.""",
    "channel_axis": """\
channel_axis : int, optional
    The axis of the planes to halftone one by one. Where the channels are one colour, as with a
    palette, it is their axis, by default the last.""",
    "output": """\
output : {"image", "index"}, optional
    Whether to return the chosen values, or their positions among the choices.""",
    "rng": """\
rng : int or numpy.random.Generator, optional
    The seed or generator for any random values, as `numpy.random.default_rng` takes it.""",
    "workers": """\
workers : int, optional
    The most threads to use. The default is ``OMP_NUM_THREADS``, or else the cores that the
    process and its container may use.""",
}

_RETURNS = """\
Returns
-------
dots : ndarray
    Booleans (True is white) for two levels, else the chosen grays or colours, or their
    ``uint8`` positions."""


def shared_docs(function: Function) -> Function:
    """Fill in ``{image}``, ``{returns}``, and ``{options}`` with those not yet described."""
    text = inspect.cleandoc(function.__doc__ or "")
    names = [name for name in inspect.signature(function).parameters if f"\n{name} :" not in text]
    options = "\n".join(_OPTIONS[name] for name in names if name in _OPTIONS)
    for mark, filling in (("{image}", _IMAGE), ("{options}", options), ("{returns}", _RETURNS)):
        text = text.replace(mark, filling)
    function.__doc__ = text
    return function
