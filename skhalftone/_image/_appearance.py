"""From the samples that a file stores to the gray or RGB picture that a viewer shows."""

import functools
import io
import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._models._color import LUMA
from .._shared._checks import check_values
from ._range import white_of

#: Red, green and blue in sRGB, from 0 to 1.
Color: TypeAlias = tuple[float, float, float]
WHITE: Color = (1, 1, 1)

#: Conversions work on this many pixels at a time, so that their float copies stay small.
_PIXELS_AT_ONCE = 1 << 18
_DISPLAY_GAMMA = 2.2
_PROFILE_SPACES = {"L": b"GRAY", "RGB": b"RGB ", "CMYK": b"CMYK"}


@dataclass(frozen=True)
class Encoding:
    """What samples of shape (rows, columns, channels) mean."""

    space: Literal["L", "RGB", "CMYK"] = "L"
    alpha: Literal["straight", "premultiplied"] | None = None  #: in the channel after the colour
    key: int | tuple[int, ...] | None = None  #: the one colour that is transparent
    palette: NDArray[Any] | None = None  #: if given, the other fields describe its entries
    profile: bytes | None = None  #: ICC
    gamma: float | None = None  #: as in PNG: a sample is light to this power
    #: The highest value, if the file declares one that is not the dtype's own. `appearance` takes
    #: samples that have been scaled by it.
    maximum: int | None = None


def appearance(
    samples: NDArray[Any], encoding: Encoding, *, color: bool, background: Color | None = WHITE
) -> NDArray[Any]:
    """Return the picture on `background`: RGB if `color`, else 2-D gray.

    With no background, the opacity follows the gray or RGB as one more channel.
    """
    if samples.ndim == 2:
        samples = samples[..., None]
    if encoding.palette is not None:
        entries = replace(encoding, palette=None)
        table = appearance(encoding.palette[None], entries, color=color, background=background)
        return table[0][samples[..., 0]]
    if background is not None and not color and encoding == Encoding():
        return samples[..., 0]
    if samples.dtype == bool:
        samples = samples * np.uint8(255)
    if background is not None and color and encoding == Encoding("RGB"):
        return samples[..., :3]

    rows, columns = samples.shape[:2]
    channels = 3 if color else 1
    picture = np.empty((rows, columns, channels + (background is None)), samples.dtype)
    step = max(1, _PIXELS_AT_ONCE // max(1, columns))
    for top in range(0, rows if columns else 0, step):
        colors, opacity = split_alpha(samples[top : top + step], encoding)
        shown = _to_srgb(colors, encoding)
        if background is None:
            picture[top : top + step, :, -1:] = (
                white_of(samples.dtype) if opacity is None else opacity
            )
        elif opacity is not None:
            shown = _over(shown, opacity, background)
        picture[top : top + step, :, :channels] = shown if color else _to_gray(shown)
    return picture[..., 0] if picture.shape[2] == 1 else picture


def plates(samples: NDArray[Any], encoding: Encoding) -> NDArray[Any]:
    """Return the four channels of CMYK samples as pictures, which are white where no ink goes."""
    inks, opacity = split_alpha(samples, encoding)
    paper = ~inks if inks.dtype == bool else white_of(inks.dtype) - inks
    return paper if opacity is None else _over(paper, opacity, WHITE)


def split_alpha(
    samples: NDArray[Any], encoding: Encoding
) -> tuple[NDArray[Any], NDArray[Any] | None]:
    """Return the colours as if opaque, and their opacity, if any, in the same dtype."""
    channels = len(encoding.space)
    colors, white = samples[..., :channels], white_of(samples.dtype)
    if encoding.alpha is None:
        if encoding.key is None:
            return colors, None
        visible = (colors != np.array(encoding.key)).any(axis=-1, keepdims=True)
        return colors, visible * samples.dtype.type(white)
    opacity = samples[..., channels : channels + 1]
    if encoding.alpha == "premultiplied":
        colors = _rounded(colors / np.where(opacity > 0, opacity / white, 1), samples.dtype)
    return colors, opacity


def changes_colors(profile: bytes | None, space: str) -> bool:
    """Return whether an ICC profile makes values mean something other than sRGB."""
    return bool(profile and _transform(profile, space))


def _over(colors: NDArray[Any], opacity: NDArray[Any], background: Color) -> NDArray[Any]:
    white = white_of(colors.dtype)
    share = opacity / white
    behind = background[0] if len(set(background)) == 1 else np.array(background)
    return _rounded(colors * share + behind * white * (1 - share), colors.dtype)


def _to_srgb(colors: NDArray[Any], encoding: Encoding) -> NDArray[Any]:
    white = white_of(colors.dtype)
    if encoding.profile and (transform := _transform(encoding.profile, encoding.space)):
        return _apply_profile(colors, encoding.space, transform)
    if encoding.space == "CMYK":
        paper = 1 - colors / white
        return _rounded(paper[..., :3] * paper[..., 3:] * white, colors.dtype)
    # A profile outranks gamma, and a gamma near 1 / 2.2 is how a file says sRGB.
    exponent = 1 / (_DISPLAY_GAMMA * encoding.gamma) if encoding.gamma else 1
    if encoding.profile or abs(exponent - 1) < 0.02:
        return colors
    return _rounded((colors / white) ** exponent * white, colors.dtype)


def _to_gray(colors: NDArray[Any]) -> NDArray[Any]:
    if colors.shape[-1] == 1:
        return colors
    if colors.dtype == np.uint8:
        return np.asarray(Image.fromarray(colors).convert("L"))[..., None]
    # Not a matrix product, whose rounding could depend on the number of rows.
    gray = colors[..., 0] * LUMA[0] + colors[..., 1] * LUMA[1] + colors[..., 2] * LUMA[2]
    return _rounded(gray[..., None], colors.dtype)


def _rounded(values: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    if dtype.kind != "f":
        values = np.rint(values).clip(0, white_of(dtype))
    return values.astype(dtype)


@functools.lru_cache(maxsize=8)
def _transform(profile: bytes, space: str) -> Any:
    """Return the conversion from `profile` to sRGB, or None if it has nothing to do."""
    from PIL import ImageCms

    # Programs that turn RGB to gray often leave the old profile in place. Viewers skip it.
    if profile[36:40] == b"acsp" and profile[16:20] != _PROFILE_SPACES[space]:
        return None
    try:
        transform = ImageCms.buildTransform(
            io.BytesIO(profile),  # type: ignore[arg-type, unused-ignore]
            ImageCms.createProfile("sRGB"),
            space,
            "RGB",
        )
    except ImageCms.PyCMSError as error:
        warnings.warn(f"The ICC profile is unusable ({error}); assuming sRGB.", stacklevel=2)
        return None
    if space == "RGB":
        # The many flavours of sRGB differ by a rounding, which is not worth the loss of depth.
        probe = np.ascontiguousarray(np.mgrid[:256:17, :256:17, :256:17].T, np.uint8)
        probe = probe.reshape(1, -1, 3)
        if np.abs(_apply_profile(probe, space, transform) - probe.astype(int)).max() <= 1:
            return None
    return transform


def _apply_profile(colors: NDArray[Any], space: str, transform: Any) -> NDArray[Any]:
    """Pillow converts 8 bits only. Gray keeps its depth by interpolating the curve."""
    white = white_of(colors.dtype)
    if colors.dtype.kind == "f":
        check_values(colors)  # clipping would hide a wrong scale
    if space == "L":
        ramp = Image.frombytes("L", (256, 1), bytes(range(256)))
        curve = np.asarray(transform.apply(ramp))[0, :, 1]
        if colors.dtype == np.uint8:
            return curve[colors]
        shown = np.interp(colors, np.linspace(0, white, 256), curve * (white / 255))
        return _rounded(shown, colors.dtype)
    narrow = colors if white == 255 else _rounded(colors * (255 / white), np.dtype(np.uint8))
    image = Image.frombytes(space, (colors.shape[1], colors.shape[0]), narrow.tobytes())
    rgb = np.asarray(transform.apply(image))
    return rgb if white == 255 else _rounded(rgb * (white / 255), colors.dtype)
