"""From a frame of a file to the picture that is halftoned: its range, its tones and its size."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import skhalftone as skh

from .._image._appearance import Color, Encoding, appearance
from .._image._images import as_float, has_known_range
from .._models._color import LUMA
from ..io._frame import band_rows
from ..io._page import Page, rebatch
from ..io._read import MAX_PIXELS, Picture, Reading, Source, check_pixels
from ._adjust import Curve, choose_background, choose_curve
from ._messages import if_memory_runs_out
from ._plates import as_cmyk_plates, is_cmyk
from ._recipe import Recipe
from ._shrink import half_size, shrink
from ._sizing import Sizing, choose_sizing

if TYPE_CHECKING:
    from ..devices import Device

Array = NDArray[Any]

_READ_IN_BANDS = (
    "This file is decoded whole. Convert it to PGM, PPM or a TIFF in strips, which are read a few "
    "rows at a time."
)
_READ_WHOLE = (
    "These options need the whole input in memory. Shrink it with another program first, or "
    "halftone it at its own size with no options but --levels or --palette."
)
SMALLER = "Make the result smaller with --width."


@dataclass(frozen=True)
class Preparation:
    """What is done to every picture before it is halftoned."""

    reading: Reading
    sizing: Sizing
    curve: Curve | None
    linear: bool  #: whether to resize in linear light
    exact: bool  #: whether a picture at its own size must be just what `io.read` returns
    workers: int | None

    @property
    def is_transparent(self) -> bool:
        return self.reading.background is None

    def for_frames(self, source: Source, frames: Sequence[int]) -> "Preparation":
        """Settle "auto" once for all frames, so that equal values get equal grays in each."""
        how = self.reading
        if len(frames) == 1 or "auto" not in (how.black, how.white):
            return self
        each: list[Any] = [source.picture(frame).settled(how) for frame in frames]
        white = how.white if how.white != "auto" else max(one.white for one in each)
        return replace(
            self, reading=replace(how, black=min(one.black for one in each), white=white)
        )


class Prepared:
    """A picture as it will be halftoned."""

    def __init__(self, picture: Picture, preparation: Preparation) -> None:
        self._how, self._curve = preparation.reading, preparation.curve
        self._linear, self._workers = preparation.linear, preparation.workers
        self._geometry, self.dpi = preparation.sizing.plan(picture)
        self.name, self.shape = picture.name, self._geometry.shape
        self.max_pixels, self.is_transparent = self._how.max_pixels, preparation.is_transparent
        if self._how.plates and not picture.is_cmyk:
            self._how = replace(self._how, plates=False)
        self._picture = picture
        if not (self._how.color or (preparation.exact and self._geometry.changes_nothing)):
            self._picture = picture.draft(gray=True)

    def check_fits_in_memory(self) -> None:
        check_pixels(self.shape[0] * self.shape[1], self.max_pixels, self.name)

    def whole(self) -> tuple[Array, Array | None]:
        """Return the picture, and its opacity if it `is_transparent`."""
        self.check_fits_in_memory()
        picture, how = self._picture, self._reading()
        is_plain = how.background and not self._curve and how.black is how.white is None
        with if_memory_runs_out(_READ_WHOLE):
            if how.color and is_plain and (half := half_size(picture, self._geometry)):
                return shrink(picture, half, how, self._resized, self._linear, self._workers), None
            image = self._toned(picture.array(how))
        is_enlarged = np.prod(self.shape) > np.prod(image.shape[:2])
        with if_memory_runs_out(SMALLER if is_enlarged else _READ_WHOLE):
            if self.is_transparent:
                return self._resized_with_opacity(image)
            return self._resized(image), None

    def blocks(self) -> Iterator[Array]:
        """Yield the rows of an opaque picture, and hold as few as the file allows."""
        rows = band_rows(self.shape[1])
        if not self._geometry.changes_nothing:
            yield from rebatch([self.whole()[0]], rows)
            return
        with if_memory_runs_out(_READ_IN_BANDS):
            yield from map(self._toned, rebatch(self._picture.bands(self._reading()), rows))

    def page(
        self, blocks: Iterable[Array], colors: Array | None, opacity: Array | None = None
    ) -> Page:
        """Return the page of this picture's dots. A pixel shows fully or not at all."""
        page = Page(self.shape, blocks, colors, self.dpi)
        if opacity is None:
            return page
        shows = skh.halftone(opacity, workers=self._workers)  # so that a soft shadow fades in dots
        return page.with_transparency([~shows])

    def _resized(self, image: Array) -> Array:
        assert self._how.background
        padding = _padding(self._how.background, image)
        return self._geometry.apply(image, linear=self._linear, background=padding)

    def _reading(self) -> Reading:
        # The curve comes before the background, so that a transparent part stays as it is.
        if self._curve and self._picture.has_alpha:
            return replace(self._how, background=None)
        return self._how

    def _toned(self, image: Array) -> Array:
        _check_range(image, self.name)
        if self._curve is None:
            return image
        if self._reading().background is not None or self._how.plates:
            return self._curve.apply(image)
        image = image if image.dtype in (np.uint8, np.uint16) else as_float(image, dtype=np.float32)
        image = np.dstack([self._curve.apply(image[..., :-1]), image[..., -1]])
        encoding = Encoding("RGB" if self._how.color else "L", alpha="straight")
        return appearance(image, encoding, color=self._how.color, background=self._how.background)

    def _resized_with_opacity(self, image: Array) -> tuple[Array, Array]:
        colors, opacity = image[..., :-1], image[..., -1:]
        if not self._geometry.changes_nothing:
            # Weighted by opacity, so that the colours hidden under it do not bleed into the edges.
            opacity = as_float(opacity, dtype=np.float32)
            colors, opacity = (
                as_float(self._geometry.apply(each, linear=self._linear, background=0))
                for each in (as_float(colors, dtype=np.float32) * opacity, opacity)
            )
            colors = np.minimum(colors / np.maximum(opacity, 1e-6), 1)
        return colors if self._how.color else colors[..., 0], opacity[..., 0]


def choose_preparation(
    arguments: argparse.Namespace, recipe: Recipe, device: "Device | None"
) -> Preparation:
    black, white = arguments.black, arguments.white
    if isinstance(white, float) and black != "auto" and white <= (black or 0):
        raise ValueError(f"--white ({white:g}) must be above --black ({black or 0:g}).")
    reading = Reading(
        color=recipe.color,
        use_profile=not arguments.no_profile,
        max_pixels=arguments.max_pixels or MAX_PIXELS,
        white=white,
        black=black,
        background=choose_background(arguments.background),
        plates=is_cmyk(arguments),
    )
    return Preparation(
        reading,
        choose_sizing(arguments, device),
        choose_curve(arguments),
        linear=device is not None if arguments.linear is None else arguments.linear,
        exact=arguments.method is not None,  # a method that is named keeps its dots for good
        workers=arguments.workers,
    )


def _padding(background: Color, image: Array) -> Any:
    """Return the background in the image's channels: gray, RGB or plates."""
    if image.ndim == 3:
        rgb = np.array([[background]], float)
        return as_float(rgb if image.shape[2] == 3 else as_cmyk_plates(rgb))[0, 0]
    return background[0] if len(set(background)) == 1 else np.dot(background, LUMA)


def _check_range(image: Array, name: str) -> None:
    if has_known_range(image):
        return
    if image.dtype.kind == "f" and not np.isfinite(image).all():
        raise ValueError(f"{name}: holds NaN or infinity. Replace them first.")
    raise ValueError(
        f"{name}: its {image.dtype.name} values run from {image.min():g} to {image.max():g}, so "
        "black and white are unknown. Give --white auto, or their values with --black and --white."
    )
