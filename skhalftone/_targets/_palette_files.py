"""Palette files as programs and people save them. The content decides the format, not the name.

Any input gives a palette or a ValueError, and the limits here keep that quick.
"""

import codecs
import re

import numpy as np
from numpy.typing import NDArray

from ._choices import check_color_count
from ._palette_binary import COLOR_TABLE_SIZES, binary_colors, color_table
from ._palette_json import json_entries
from ._palette_lists import list_entries
from ._palette_tables import table_entries
from ._palette_words import Line, bad_line, resolve

MAX_BYTES = 1 << 20
_MAX_LINES = 1 << 13
_MAX_CHARACTERS = 1 << 17  # of text other than JSON, which is quicker to parse

_RGB_ROW = re.compile(r"(\d{1,3})[\s,;]+(\d{1,3})[\s,;]+(\d{1,3})($|[\s,;#].*)", re.ASCII)
_GIMP_HEADER = re.compile(r"#|(name|columns|channels)\s*:", re.IGNORECASE)


def file_colors(content: bytes | str) -> NDArray[np.uint8]:
    """Return the colours in a palette file, given its bytes or its text."""
    if len(content) > MAX_BYTES:
        raise ValueError("It is larger than 1 MiB. For a picture's colours, use palettes.fit.")
    colors = _text_colors(content) if isinstance(content, str) else _byte_colors(content)
    check_color_count(len(colors))
    return colors


def _byte_colors(content: bytes) -> NDArray[np.uint8]:
    if (colors := binary_colors(content)) is not None:
        return colors
    text = _decode(content)
    # A colour table has no signature. It is what has its size and is far from being text.
    if len(content) in COLOR_TABLE_SIZES and not _is_text(text):
        return color_table(content)
    if "\0" in text:
        raise ValueError(
            "It is not a short text file, a PNG or GIF, or an .act, .aco, .ase or .pal palette. "
            "Save it as one of those."
        )
    return _text_colors(text)


def _decode(content: bytes) -> str:
    """Return a file's text. Only names can be outside ASCII, so a code page does not matter."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    return content.decode(encoding, errors="replace").replace("\ufeff", "")


def _is_text(text: str) -> bool:
    has_controls = re.search(r"[\0-\b\x0e-\x19\x1b-\x1f]", text)
    return not has_controls and bool(re.search(r"[0-9a-fA-F]{6}|#[ -~]{3}|[ -~]{8}[\r\n]", text))


def _text_colors(text: str) -> NDArray[np.uint8]:
    if (entries := json_entries(text)) is not None:
        return resolve(entries)
    texts = re.split(r"\r\n|\r|\n", text.replace("\xa0", " "), maxsplit=_MAX_LINES)
    if len(texts) > _MAX_LINES or len(text) > _MAX_CHARACTERS:
        raise ValueError(
            f"It has more than {_MAX_LINES:,} lines or {_MAX_CHARACTERS:,} characters. Keep only "
            "the colours."
        )
    lines = [Line(number, line) for number, line in enumerate(texts, 1) if line.strip(' \t,;"\x1a')]
    heading = re.findall(r"\w+", lines[0].text.lower())[:2] if lines else []
    if heading == ["gimp", "palette"]:
        return _rgb_rows([line for line in lines[1:] if not _GIMP_HEADER.match(line.text.strip())])
    if heading == ["jasc", "pal"]:
        return _jasc_colors(lines[1:])
    table = table_entries(lines)
    return resolve(list_entries(lines) if table is None else table)


def _jasc_colors(lines: list[Line]) -> NDArray[np.uint8]:
    """After its heading come a version and the number of colours."""
    lines = [line for line in lines if not line.text.lstrip().startswith(("#", ";"))]
    colors = _rgb_rows(lines[2:])
    if len(lines) > 1 and lines[1].text.strip(" \t,;") != str(len(colors)):
        raise bad_line(lines[1], f"should be the number of colours, which is {len(colors)}.")
    return colors


def _rgb_rows(lines: list[Line]) -> NDArray[np.uint8]:
    colors = []
    for line in lines:
        match = _RGB_ROW.fullmatch(line.text.strip())
        colors.append([int(value) for value in match.groups()[:3]] if match else [])
        if not match or max(colors[-1]) > 255:
            raise bad_line(
                line,
                "is not a colour. Write red, green and blue as whole numbers from 0 to 255, or "
                "start a comment with '#'.",
            )
    return np.array(colors, np.uint8)
