"""The text of palette files as people save them: GIMP palettes and lists of hex colours."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ._choices import check_color_count, hex_colors

# In a file, three bare digits are more likely a decimal number or a word than a colour.
_HEX_IN_FILE = re.compile(r"#[0-9a-f]{3}|(#|0x)?([0-9a-f]{6}|[0-9a-f]{8})", re.IGNORECASE)
# A word that was probably meant as a colour, and must not be skipped as a colour's name.
_MISTYPED = re.compile(r"(#|0x).+|[0-9a-f]{5,}|f{3}|(?=.*\d)(?=.{6}$)[0-9a-f]*.[0-9a-f]*", re.I)
# From "//", from "# ", or from a ";" that does not separate two colours.
_COMMENT = re.compile(r"//.*|(^|\s);(?!\s*(#|0x)?[0-9a-f]{6}).*|^;.*|(^|\s)#(\s|#|$).*", re.I)
# "#measured" is a comment, but "#fff" is a colour and "#ffffgg" a mistyped one.
_WORD_COMMENT = re.compile(r"#(?![a-f]+\b|(?=\w{6}\b)([g-z]*[a-f]){4})[^\W\d]+\b", re.IGNORECASE)
_GIMP_COLOR = re.compile(r"(\d{1,3})[\s,;]+(\d{1,3})[\s,;]+(\d{1,3})($|[\s,;#].*)", re.ASCII)
_GIMP_HEADER = re.compile(r"#|(name|columns|channels)\s*:", re.IGNORECASE)


def file_colors(text: str) -> NDArray[np.uint8]:
    """Return the colours in the text of a GIMP palette or of a list of hex colours."""
    numbered = enumerate(re.split(r"\r\n|\r|\n", text), start=1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip(" \t\xa0,;\x1a")]
    if lines and lines[0][1].lower().split()[:2] == ["gimp", "palette"]:
        colors = np.array(list(_gimp_rows(lines[1:])), np.uint8)
    else:
        colors = hex_colors(_hex_words(lines))
    check_color_count(len(colors))
    return colors


def _gimp_rows(lines: list[tuple[int, str]]) -> Iterator[list[int]]:
    for number, line in lines:
        if _GIMP_HEADER.match(line):
            continue
        match = _GIMP_COLOR.fullmatch(line.replace("\xa0", " "))
        color = [int(value) for value in match.groups()[:3]] if match else []
        if not color or max(color) > 255:
            raise ValueError(
                f"Line {number}, {line[:40]!r}, is not a colour. Write red, green and blue as "
                "whole numbers from 0 to 255, or start a comment with '#'."
            )
        yield color


def _hex_words(lines: list[tuple[int, str]]) -> list[str]:
    """Return the hex colours among comments, the colours' names and a title above them."""
    found: list[str] = []
    for number, line in lines:
        if _WORD_COMMENT.match(line):
            continue
        words = re.findall(r"#?\w+", _COMMENT.sub("", line))
        colors = [word for word in words if _HEX_IN_FILE.fullmatch(word)]
        others = [word for word in words if word not in colors]
        is_title = not found and not colors and bool(others) and others[0].isalpha()
        if any(map(_MISTYPED.fullmatch, others)) or (others and not colors and not is_title):
            raise ValueError(
                f"Line {number}, {line[:40]!r}, is not a hex colour. Write colours as '#rrggbb' "
                "and comments after '; ', or save the palette in GIMP's .gpl format."
            )
        found += colors
    return found
