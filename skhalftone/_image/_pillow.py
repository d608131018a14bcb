"""Pillow images of any mode as arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ._appearance import Encoding, appearance

_ENCODINGS = {
    "LA": Encoding("L", "straight"),
    "La": Encoding("L", "premultiplied"),
    "RGB": Encoding("RGB"),
    "RGBX": Encoding("RGB"),
    "RGBA": Encoding("RGB", "straight"),
    "RGBa": Encoding("RGB", "premultiplied"),
    "CMYK": Encoding("CMYK"),
}
_CONVERT_FIRST = {"PA": "RGBA", "YCbCr": "RGB", "HSV": "RGB", "LAB": "RGB"}


def pillow_to_array(image: Image.Image, *, color: bool = False) -> NDArray[Any]:
    """Return the current frame as a viewer shows it on white: RGB if `color`, else 2-D gray.

    The array has the image's own size: as elsewhere in Pillow, EXIF orientation is not applied.
    """
    samples, encoding = pillow_samples(image)
    if image.format == "PNG" and encoding.key is not None and samples.dtype == np.uint8:
        encoding = replace(encoding, key=_eight_bit_key(samples, encoding.key))
    return appearance(samples, encoding, color=color)


def pillow_samples(image: Image.Image) -> tuple[NDArray[Any], Encoding]:
    """Return the stored samples of `image` and what they mean."""
    if image.mode in _CONVERT_FIRST:
        image = image.convert(_CONVERT_FIRST[image.mode])
    samples = np.asarray(image)
    if image.mode == "1":
        samples = samples.view(np.uint8) != 0  # Pillow stores True as 255
    elif image.mode in ("I", "F"):
        samples = _with_known_range(samples, image.format)
    elif not samples.dtype.isnative:
        samples = samples.astype(np.uint16)
    return samples, pillow_encoding(image)


def pillow_encoding(image: Image.Image) -> Encoding:
    """Return what the samples of `image` mean."""
    encoding = _ENCODINGS.get(image.mode, Encoding())
    if image.mode == "P":
        encoding = Encoding("RGB", "straight", palette=_palette(image))
    elif encoding.alpha is None:
        encoding = replace(encoding, key=image.info.get("transparency"))
    gamma = None if "srgb" in image.info else image.info.get("gamma")
    return replace(encoding, profile=image.info.get("icc_profile") or None, gamma=gamma)


def white_of_floats(samples: NDArray[Any]) -> int:
    """Return the white of mode F: 255 after ``convert``, which resampling may overshoot, else 1."""
    return 255 if 2 < samples.max(initial=0) <= 2 * 255 else 1


def _palette(image: Image.Image) -> NDArray[np.uint8]:
    table = np.full((256, 4), (0, 0, 0, 255), np.uint8)
    entries = np.reshape(image.getpalette("RGBA") or [], (-1, 4))
    table[: len(entries)] = entries
    transparency = image.info.get("transparency")
    if isinstance(transparency, bytes):
        table[: len(transparency), 3] = list(transparency[:256])
    elif isinstance(transparency, int):
        table[transparency : transparency + 1, 3] = 0
    return table


def _with_known_range(samples: NDArray[Any], file_format: str | None) -> NDArray[Any]:
    """Modes I and F have no range of their own: white is 255 after ``convert``, not in files."""
    if samples.dtype.kind == "f":
        return samples / np.float32(white_of_floats(samples))
    high = samples.max(initial=0)
    if high > 65535:
        raise ValueError(
            f"The range of a mode I image with values up to {high} would be a guess. Pass "
            "np.asarray(image) / white, where white is the value of white."
        )
    deep = high > 255 or file_format in ("PNG", "PPM")
    return samples.clip(0, None).astype(np.uint16 if deep else np.uint8)


def _eight_bit_key(samples: NDArray[Any], key: int | tuple[int, ...]) -> int | tuple[int, ...]:
    """Pillow brings PNG samples to 8 bits but not the transparent colour, and drops the depth."""
    if isinstance(key, tuple):
        return tuple(value >> 8 for value in key) if max(key) > 255 else key
    for step in (85, 17):  # between the grays of 2 and of 4 bits
        if key * step <= 255 and not (samples % step).any():
            return key * step
    return key
