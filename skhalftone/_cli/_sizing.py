"""``--width``, ``--height``, ``--size``, ``--fit``, ``--rotate`` and ``--dpi``."""

import argparse
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._image._resize import FITS, Fit, Geometry, Rotate, Shape, check_shape, plan_geometry
from .._shared._checks import check_name
from ..io._frame import Dpi
from ..io._read import Picture
from ..io._write import DPI_RANGE, check_dpi
from ._messages import say

if TYPE_CHECKING:
    from ..devices import Device


@dataclass(frozen=True)
class Sizing:
    """The size to give each picture."""

    shape: Shape
    fit: Fit | None  #: None to fit inside `shape` without padding
    rotate: Rotate
    dpi: Dpi | None  #: of the output, if it does not follow from the input's
    #: Whether proportions are those on paper, for which pixels may be taller than wide.
    on_paper: bool

    def plan(self, picture: Picture) -> tuple[Geometry, Dpi | None]:
        """Return where the picture lands, and the resolution of the result."""
        turns = plan_geometry(picture.shape, self.shape, rotate=self.rotate).turns
        (rows, columns), dpi = picture.shape, picture.dpi
        if turns % 2:
            rows, columns, dpi = columns, rows, dpi and dpi[::-1]
        aspect = _aspect(self.dpi) / _aspect(dpi) if self.on_paper else 1

        height, width = self.shape
        if self.fit is None and height and width:  # the side that is reached first decides
            is_tall = rows / aspect * width > columns * height
            height, width = (height, None) if is_tall else (None, width)
        if self.fit is None and not (height or width) and aspect != 1:
            say(
                f"warning: {picture.name} will print out of proportion, since --dpi alone does "
                f"not resize. Add --width {columns} to keep the proportions."
            )
            aspect = 1
        geometry = plan_geometry(
            picture.shape,
            (height, width),
            fit=self.fit or "contain",
            rotate=90 * turns,
            aspect=aspect,
        )
        return geometry, self.dpi or (dpi and _scaled(dpi, geometry, by_height=not width))


def choose_sizing(arguments: argparse.Namespace, device: "Device | None") -> Sizing:
    shape = check_shape(device.shape if device else wanted_shape(arguments))
    dpi = device.dpi if device else arguments.dpi and check_dpi(arguments.dpi)
    fit: Any = arguments.fit and check_name(arguments.fit, FITS, "fit")
    if fit and None in shape:
        raise ValueError("--fit needs a width and a height to fill. Give --size WIDTHxHEIGHT.")
    if arguments.rotate == "auto" and shape == (None, None):
        raise ValueError("--rotate auto turns a picture to suit a size. Give --size or --width.")
    if device or arguments.size:
        fit = fit or "contain"
    return Sizing(shape, fit, arguments.rotate or 0, dpi, bool(device) or _aspect(dpi) != 1)


def wanted_shape(arguments: argparse.Namespace) -> Shape:
    return arguments.size or (arguments.height, arguments.width)


def _aspect(dpi: Dpi | None) -> float:
    """Return the height of a pixel over its width. Files round their resolutions."""
    return 1 if dpi is None or math.isclose(*dpi, rel_tol=1e-3) else dpi[0] / dpi[1]


def _scaled(dpi: Dpi, geometry: Geometry, by_height: bool) -> Dpi | None:
    """Return the resolution at which the result prints as large as the picture did."""
    down, across = geometry.scale
    if math.isclose(down, across, rel_tol=1 / min(geometry.scaled)):  # only rounding differs
        down = across = down if by_height else across
    scaled = dpi[0] * across, dpi[1] * down
    return scaled if all(DPI_RANGE[0] <= value <= DPI_RANGE[1] for value in scaled) else None
