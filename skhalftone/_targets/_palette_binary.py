"""Palettes that are not text: Adobe's and Microsoft's formats, and pictures of swatches."""

import colorsys
import io
import struct
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from .._models._color import linear_to_srgb
from ._choices import MAX_CHOICES, check_color_count

#: Of an .act file: 256 colours, and perhaps how many are in use and which is transparent.
COLOR_TABLE_SIZES = (768, 772)
_MAX_PIXELS = 1 << 22

_D50 = np.array([0.96422, 1, 0.82521])
#: From XYZ to linear sRGB, with Bradford's adaptation.
_D50_TO_SRGB = np.array(
    [[3.13386, -1.61687, -0.49061], [-0.97877, 1.91614, 0.03345], [0.07195, -0.22899, 1.40524]]
)

_ASE_COLOR_BLOCK = 1
_ASE_CHANNELS = {b"RGB ": 3, b"CMYK": 4, b"LAB ": 3, b"Gray": 1}


def binary_colors(content: bytes) -> NDArray[np.uint8] | None:
    """Return the colours of a file that has the signature of one of these formats, or None."""
    try:
        if content.startswith((b"\x89PNG", b"GIF87a", b"GIF89a")):
            return _picture_colors(content)
        if content.startswith(b"RIFF") and content[8:16] == b"PAL data":
            (count,) = struct.unpack_from("<H", content, 22)
            (table,) = struct.unpack_from(f"{4 * count}s", content, 24)
            return np.frombuffer(table, np.uint8).reshape(-1, 4)[:, :3].copy()
        if content.startswith(b"ASEF\0"):
            return _to_rgb(list(_ase_swatches(content)))
        if _is_aco(content):
            return _to_rgb(list(_aco_swatches(content)))
    except struct.error:
        raise ValueError("The file is cut off or damaged. Save it again.") from None
    return None


def color_table(content: bytes) -> NDArray[np.uint8]:
    """Return the colours of an .act file."""
    count = int.from_bytes(content[768:770], "big") or MAX_CHOICES
    return np.frombuffer(content, np.uint8, 768).reshape(-1, 3)[:count].copy()


def _is_aco(content: bytes) -> bool:
    version, count = (int.from_bytes(content[i : i + 2], "big") for i in (0, 2))
    if version not in (1, 2):
        return False
    if len(content) not in COLOR_TABLE_SIZES:
        return True
    # A colour table may start with the same two bytes. Version 2 follows 1, and adds names.
    if version == 1:
        return content[4 + 10 * count :][:4] == b"\0\2" + content[2:4]
    return 0 < count <= len(content) // 14 and content[4] == 0 and content[14:17] == bytes(3)


def _aco_swatches(content: bytes) -> Iterator[tuple[bytes, Sequence[float]]]:
    version, count = struct.unpack_from(">2H", content)
    offset = 4
    for _ in range(count):
        space, *values = struct.unpack_from(">5H", content, offset)
        unit = [value / 65535 for value in values]
        if space == 0:
            yield b"RGB ", unit[:3]
        elif space == 1:
            yield b"RGB ", colorsys.hsv_to_rgb(*unit[:3])
        elif space == 2:
            yield b"CMYK", [1 - value for value in unit]
        elif space == 7:
            lightness, a, b = struct.unpack_from(">3h", content, offset + 2)
            yield b"LAB ", (lightness / 10000, a / 100, b / 100)
        elif space == 8:
            yield b"Gray", [1 - values[0] / 10000]  # an amount of ink, as GIMP reads it
        else:
            raise ValueError(
                "It has colours from a catalogue such as Pantone. Convert them to RGB."
            )
        offset += 10
        if version == 2:
            offset += 4 + 2 * struct.unpack_from(">I", content, offset)[0]


def _ase_swatches(content: bytes) -> Iterator[tuple[bytes, Sequence[float]]]:
    offset = 12
    for _ in range(struct.unpack_from(">I", content, 8)[0]):
        kind, size = struct.unpack_from(">HI", content, offset)
        block, offset = content[offset + 6 : offset + 6 + size], offset + 6 + size
        if kind == _ASE_COLOR_BLOCK:  # the others open and close groups
            start = 2 + 2 * struct.unpack_from(">H", block)[0]  # after the name
            (model,) = struct.unpack_from("4s", block, start)
            if model not in _ASE_CHANNELS:
                raise ValueError(f"It has a colour of the unknown model {model!r}. Use RGB.")
            yield model, struct.unpack_from(f">{_ASE_CHANNELS[model]}f", block, start + 4)


def _to_rgb(swatches: list[tuple[bytes, Sequence[float]]]) -> NDArray[np.uint8]:
    """Convert values from 0 to 1, but for Lab's a and b. CMYK counts as ideal inks."""
    check_color_count(len(swatches))
    colors = np.empty((len(swatches), 3))
    for color, (model, values) in zip(colors, swatches, strict=True):
        if not all(abs(value) <= (200 if model == b"LAB " else 1.01) for value in values):
            raise ValueError("A colour's values are out of range. Save the palette again.")
        unit = np.clip(values, 0, 1)
        if model == b"CMYK":
            unit = (1 - unit[:3]) * (1 - unit[3])
        color[:] = _from_lab(*values) if model == b"LAB " else unit
    return np.rint(colors * 255).astype(np.uint8)


def _from_lab(lightness: float, a: float, b: float) -> NDArray[np.float64]:
    """Adobe's Lab has the white of D50, which scikit-image would not adapt to that of sRGB."""
    roots = (100 * lightness + 16) / 116 + np.array([a / 500, 0, -b / 200])
    xyz = np.where(roots > 6 / 29, roots**3, 3 * (6 / 29) ** 2 * (roots - 4 / 29)) * _D50
    return linear_to_srgb(np.clip(_D50_TO_SRGB @ xyz, 0, 1))


def _picture_colors(content: bytes) -> NDArray[np.uint8]:
    """Return each colour once, in reading order. Transparent pixels are not swatches."""
    pixels = _decode_picture(content).reshape(-1, 4)
    codes = pixels.view(np.uint32)[:, 0]
    changes = np.flatnonzero(np.diff(codes, prepend=~codes[:1]))  # few, so the sort is quick
    colors = pixels[np.sort(changes[np.unique(codes[changes], return_index=True)[1]])]
    colors = colors[colors[:, 3] > 0]
    if len(colors) > MAX_CHOICES or (colors[:, 3] < 255).any():
        raise ValueError(
            f"The picture is not just opaque swatches of up to {MAX_CHOICES} colours. To take a "
            "palette from a photo, use palettes.fit."
        )
    return colors[:, :3].copy()


def _decode_picture(content: bytes) -> NDArray[np.uint8]:
    """Return the stored values as RGBA. A colour profile is not applied."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):  # the limit here is below Pillow's
            image: Image.Image = Image.open(io.BytesIO(content), formats=["PNG", "GIF"])
            if not 0 < image.width * image.height <= _MAX_PIXELS:
                raise ValueError(f"it has no pixels, or more than {_MAX_PIXELS:,}")
            if image.mode.startswith("I"):  # 16-bit gray, which `convert` would clip
                image = Image.fromarray(np.rint(np.asarray(image) / 257).astype(np.uint8))
            return np.ascontiguousarray(image.convert("RGBA"))
    except Exception as error:  # Pillow has many kinds for a damaged file
        raise ValueError(f"The picture cannot be read: {error}.") from None
