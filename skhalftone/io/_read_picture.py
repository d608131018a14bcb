"""One frame of a file, from its stored samples to the picture that was asked for."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL.Image import DecompressionBombError

from .._image._appearance import WHITE, Color, Encoding, appearance, plates, split_alpha
from .._image._images import has_known_range
from .._image._range import FEWEST_PIXELS, Limit, Survey, range_fault, stretch, white_of
from ._bits import widen
from ._frame import Band, Frame, band_rows

#: What to do about data whose range is not its dtype's.
RANGE_REMEDY = (
    'Read it with white="auto" (--white auto in the command), or give the values of black and white'
)

#: For each EXIF orientation: whether to transpose, then the steps along rows and columns.
_UPRIGHT = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
#: A draft keeps this many pixels for each one wanted. JPEG shrinks by a plain mean, which lets
#: fine patterns alias, so most of the shrinking is left to a proper filter.
_DRAFT_MARGIN = 3
#: How many pixels are looked at to choose black and white, and to warn of a wrong range.
_AUTO_PIXELS, _WARNING_PIXELS = 1 << 20, 1 << 14


@dataclass(frozen=True)
class Reading:
    """How to decode a picture."""

    color: bool
    use_profile: bool
    max_pixels: int
    #: The stored values that stand for white and black, as in `read`; see `check_limit`. With
    #: either, the picture is float32. With neither, a range that leaves it blank gets a warning.
    white: Limit = None
    black: Limit = None
    #: What shows through where the picture is transparent. With None nothing does, and the opacity
    #: follows as one more channel: (M, N, 2) or (M, N, 4), also if the file has no alpha.
    background: Color | None = WHITE
    #: Return the (M, N, 4) channels of a picture that `is_cmyk`, each white where it has no ink.
    #: `color`, `use_profile` and `background` then play no part.
    plates: bool = False


class Picture:
    """One upright frame of an open file.

    Attributes
    ----------
    shape : tuple of int
        Rows and columns.
    dpi : tuple of float or None
        Horizontal and vertical resolution, which may differ, as in a fax.
    has_alpha : bool
        False if the header rules out transparency.
    is_cmyk : bool
        Whether `Reading.plates` can be had.
    """

    def __init__(self, frame: Frame, name: str) -> None:
        if min(frame.shape) < 1:
            raise ValueError(f"{name}: the picture has no pixels.")
        self.name, self._frame = name, frame
        self.has_alpha, self.is_cmyk = frame.has_alpha, frame.is_cmyk
        self._turn = _UPRIGHT.get(frame.orientation)
        self.shape, self.dpi = frame.shape, frame.dpi
        if self._turn and self._turn[0]:
            self.shape, self.dpi = frame.shape[::-1], frame.dpi and frame.dpi[::-1]

    @property
    def duration(self) -> float | None:
        """For how many milliseconds a frame of an animation is shown, as the file states it."""
        with naming(self.name):
            return self._frame.duration() if self._frame.duration else None

    def draft(self, *, gray: bool = False, shape: tuple[int, int] | None = None) -> "Picture":
        """Return this picture in the form that is quickest to decode. Only JPEG has others.

        With `gray`, the caller will read no colour, and the stored luma may be used. It is within
        a rounding of the usual gray, but for colours that clip.

        With `shape`, the caller will shrink the whole picture to that, and the draft may be 2, 4
        or 8 times smaller, with `shape` and `dpi` to match. It averages the stored values, which
        darkens fine detail in linear light: give no `shape` when shrinking in linear light.
        """
        if self._frame.draft is None:
            return self
        most = min(old / new for old, new in zip(self.shape, shape or self.shape, strict=True))
        return Picture(self._frame.draft(gray, most / _DRAFT_MARGIN), self.name)

    def array(self, how: Reading) -> NDArray[Any]:
        """Return the whole picture."""
        check_pixels(self.shape[0] * self.shape[1], how.max_pixels, self.name)
        rows, top, whole = self._frame.shape[0], 0, np.empty(0)
        for band in self._stored_bands(how):
            if len(band) == rows:
                whole = band
                continue
            if top == 0:
                whole = np.empty((rows, *band.shape[1:]), band.dtype)
            whole[top : top + len(band)] = band
            top += len(band)
        if self._turn:
            transpose, down, across = self._turn
            whole = (whole.swapaxes(0, 1) if transpose else whole)[::down, ::across]
        return np.require(whole, requirements=["C", "W"])

    def bands(self, how: Reading) -> Iterator[NDArray[Any]]:
        """Yield the rows from the top down, in as small bands as the file allows."""
        if self._turn:
            yield self.array(how)
        else:
            yield from self._stored_bands(how)

    def settled(self, how: Reading) -> Reading:
        """Return `how` with numbers in place of "auto", so that other frames can share them."""
        if "auto" not in (how.black, how.white):
            return how
        check_pixels(self._frame.held_pixels, how.max_pixels, self.name)
        with naming(self.name):
            return _settled(how, self._frame.bands(), self._frame.shape)

    def _stored_bands(self, how: Reading) -> Iterator[NDArray[Any]]:
        check_pixels(self._frame.held_pixels, how.max_pixels, self.name)
        with naming(self.name):
            if how.plates and not self.is_cmyk:
                raise ValueError("the picture is not CMYK")
            if self._frame.unconverted and how.use_profile:
                warnings.warn(
                    f"{self.name}: its colours are {self._frame.unconverted}, and are taken for "
                    "sRGB, so the tones will be off. Export it as sRGB first.",
                    stacklevel=4,
                )
            for samples, encoding in self._in_range(how):
                if not how.use_profile:
                    encoding = replace(encoding, profile=None, gamma=None)
                if how.plates:
                    yield plates(samples, encoding)
                else:
                    yield appearance(samples, encoding, color=how.color, background=how.background)

    def _in_range(self, how: Reading) -> Iterator[Band]:
        """Yield samples whose black and white are those of their dtype."""
        frame = self._frame
        if how.black is None and how.white is None:
            decode = frame.bands if how.color else frame.gray_bands or frame.bands
            yield from self._as_declared(decode())
            return
        bands: Iterable[Band] = frame.bands()
        if "auto" in (how.black, how.white):
            if frame.held_pixels >= frame.shape[0] * frame.shape[1]:
                bands = list(bands)  # spares the second decoding
                how = _settled(how, bands, frame.shape)
            else:
                how = self.settled(how)
        for samples, encoding in _in_small_bands(bands):
            yield _stretched(samples, encoding, how.black, how.white)

    def _as_declared(self, bands: Iterable[Band]) -> Iterator[Band]:
        rows, columns = self._frame.shape
        survey, top = Survey((rows, columns), _WARNING_PIXELS), 0
        for samples, encoding in bands:
            declared = encoding.maximum not in (None, white_of(samples.dtype))
            if encoding.maximum is not None:
                floats, maximum = samples.dtype.kind == "f", encoding.maximum
                samples = samples / maximum if floats else widen(samples, maximum)
            top += len(samples)
            in_doubt = not declared and encoding.palette is None and encoding.space != "CMYK"
            if in_doubt and rows * columns >= FEWEST_PIXELS:
                survey.add(np.atleast_3d(samples)[..., : len(encoding.space)])
                if top == rows:
                    self._warn_if_blank(survey.limits())
            yield samples, replace(encoding, maximum=None)

    def _warn_if_blank(self, limits: NDArray[Any]) -> None:
        """Values that no method takes are left to the caller, which refuses them or warns."""
        if has_known_range(limits) and (fault := range_fault(limits)):
            warnings.warn(f"{self.name}: its {fault}. {RANGE_REMEDY}.", stacklevel=7)


def check_pixels(pixels: int, max_pixels: int, name: str) -> None:
    """Raise if `pixels` are too many to hold in memory."""
    if pixels > max_pixels:
        raise ValueError(
            f"{name}: {pixels:,} pixels at once are past the limit of {max_pixels:,}. If the "
            "memory is there, raise max_pixels (--max-pixels in the command)."
        )


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Turn whatever a decoder raises on a bad file into a ValueError that names the file."""
    try:
        yield
    except (MemoryError, Warning):
        raise
    except DecompressionBombError as error:
        raise ValueError(
            f"{name}: is past Pillow's own limit on pixels, which holds for this format. Convert "
            "it to PNG, or raise PIL.Image.MAX_IMAGE_PIXELS."
        ) from error
    except ValueError as error:
        raise ValueError(f"{name}: {str(error).rstrip('.')}.") from error
    except Exception as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(f"{name}: the file is damaged or cut off ({cause}).") from error


def _in_small_bands(bands: Iterable[Band]) -> Iterator[Band]:
    """Yield 3-D samples with their palette looked up, few enough to be copied as floats."""
    for samples, encoding in bands:
        step = band_rows(4 * samples.shape[1])
        for top in range(0, len(samples), step):
            part = np.atleast_3d(samples[top : top + step])
            if encoding.palette is not None:
                part = encoding.palette[part[..., 0]]
            if part.dtype.kind == "f" and not np.isfinite(part).all():
                raise ValueError("holds NaN or infinity. Replace them first")
            yield part, replace(encoding, palette=None)


def _settled(how: Reading, bands: Iterable[Band], shape: tuple[int, int]) -> Reading:
    survey, least, most = Survey(shape, _AUTO_PIXELS), np.inf, -np.inf
    for samples, encoding in _in_small_bands(bands):
        colors = split_alpha(samples, encoding)[0]
        survey.add(colors)
        least, most = min(least, float(colors.min())), max(most, float(colors.max()))
    # In a nearly empty picture the outliers are all there is to see. A flat one has no range.
    flat = min(least, 0), most if most > 0 else 1
    for low, high in map(float, survey.limits()), (least, most), flat:
        black = low if how.black is None or how.black == "auto" else how.black
        white = high if how.white == "auto" else how.white
        if white is None or black < white:
            break
    return replace(how, black=black, white=white)


def _stretched(samples: NDArray[Any], encoding: Encoding, black: Any, white: Any) -> Band:
    """Return floats that run from 0 at `black` to 1 at `white`. Alpha keeps its own scale."""
    full = encoding.maximum or white_of(samples.dtype)
    black, white = black or 0, full if white is None else white
    if not 0 < white - black < np.inf:
        raise ValueError(f"white ({white:g}) must be above black ({black:g})")
    colors, opacity = split_alpha(samples, encoding)
    scaled, plain = stretch(colors, black, white), replace(encoding, key=None, maximum=None)
    if opacity is None:
        return scaled, plain
    return np.dstack([scaled, stretch(opacity, 0, full)]), replace(plain, alpha="straight")
