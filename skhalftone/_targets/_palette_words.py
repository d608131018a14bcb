"""The ways to write one colour, in a file or on the command line."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._choices import check_color_count, hex_colors


class Line(NamedTuple):
    number: int
    text: str


#: Hex digits, or red, green and blue as written. Whether the first have their alpha in front, and
#: whether the second run to 1 or to 255, only the whole palette can tell.
Entry: TypeAlias = str | tuple[float, ...]

#: In a file, three bare digits are more likely a decimal number or a word than a colour.
HEX = re.compile(r"#[0-9a-f]{3}|(#|0x)?([0-9a-f]{6}|[0-9a-f]{8})", re.IGNORECASE)
FUNCTION = re.compile(r"\brgba?\s*+\(([^()]*+)\)", re.IGNORECASE)
NUMBER = re.compile(r"(?:[0-9]{1,3}(?:\.[0-9]*+)?|\.[0-9]++)(?:e[-+][0-9]{2})?", re.IGNORECASE)

# From "//", from "# ", or from a ";" that does not separate two colours.
_COMMENT = re.compile(
    r"//.*|(^|\s);(?!\s*+((#|0x)?[0-9a-f]{6}|rgb\(|\d{1,3}\s*+(;|$))).*|^;.*|(^|\s)#(\s|#|$).*",
    re.IGNORECASE,
)
# "#measured" is a comment, but "#fff" is a colour and "#ffffgg" a mistyped one.
_WORD_COMMENT = re.compile(r"#(?![a-f]+\b|(?=\w{6}\b)([g-z]*[a-f]){4})[^\W\d]+\b", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|[A-Z]+[!?])([,;\t]|$)")


def bad_line(line: Line, fault: str) -> ValueError:
    """Return the error for a line of a file."""
    return ValueError(f"Line {line.number}, {line.text.strip()[:40]!r}, {fault}")


def without_comment(text: str) -> str:
    """Return a line, stripped, up to its comment."""
    text = text.strip()
    is_comment = _WORD_COMMENT.match(text) and not _SPREADSHEET_ERROR.match(text)
    return "" if is_comment else _COMMENT.sub("", text).strip()


def named(word: str) -> str | None:
    """Return the hex digits of one of CSS's names, such as "Light Blue"."""
    from PIL import ImageColor

    name = re.sub(r"[\s_-]", "", word).lower()
    return bytes(ImageColor.getrgb(name)[:3]).hex() if name in ImageColor.colormap else None


def literal(word: str) -> str | None:
    """Return the hex digits of a hex colour or of an opaque ``rgb(...)``."""
    if HEX.fullmatch(word):
        return word
    if not (call := FUNCTION.fullmatch(word)):
        return None
    parts = re.findall(r"[^\s,/]+", call[1])
    if len(parts) not in (3, 4) or not all(NUMBER.fullmatch(p.removesuffix("%")) for p in parts):
        return None
    values = [float(p[:-1]) / 100 * 255 if p.endswith("%") else float(p) for p in parts]
    if max(values) > 255 or values[3:] not in ([], [1], [255]):
        return None
    if max(values[:3]) <= 1 and "." in "".join(parts[:3]):
        return None  # meant to run from 0 to 1, which in CSS is black
    return bytes(int(value + 0.5) for value in values[:3]).hex()


def triple(words: Sequence[str]) -> tuple[float, ...] | None:
    """Return red, green and blue from three numbers. Those with a point are floats."""
    if len(words) != 3 or not all(map(NUMBER.fullmatch, words)):
        return None
    values = tuple(int(word) if word.isdigit() else float(word) for word in words)
    return values if max(values) <= 255 else None


def any_color(text: str) -> Entry | None:
    """Return the colour in a cell or a string that holds nothing else."""
    text = text.strip().strip("'")
    return literal(text) or named(text) or triple(re.findall(r"[^\s,;()\[\]]+", text))


def resolve(entries: Sequence[Entry]) -> NDArray[np.uint8]:
    """Return the colours of a whole palette."""
    check_color_count(len(entries))
    numbers = [value for entry in entries if not isinstance(entry, str) for value in entry]
    scale = 1
    if 0 < max(numbers, default=0) <= 1:
        if all(isinstance(value, int) for value in numbers):
            raise ValueError(
                "Its largest number is 1, which could be white or nearly black. Write 1.0 or 255 "
                "for white."
            )
        scale = 255
    codes = [
        entry if isinstance(entry, str) else bytes(int(v * scale + 0.5) for v in entry).hex()
        for entry in entries
    ]
    return hex_colors(codes)


def typed_colors(text: str) -> NDArray[np.uint8]:
    """Return the colours in a list such as "black,#fff,c81e14,rgb(0, 0, 255)"."""
    words = re.findall(r"rgba?\s*+\([^()]*+\)|[^\s,;]+", text, re.IGNORECASE)
    is_decimal = [bool(re.fullmatch(r"0|[1-9][0-9]{0,2}", w)) and int(w) <= 255 for w in words]
    if len(words) >= 3 and all(is_decimal):
        raise ValueError(
            f"The palette {text[:60]!r} is ambiguous: it could be hex colours of three digits, or "
            f"red, green and blue as numbers. Write 'rgb({','.join(words[:3])})' for a colour of "
            "three numbers, or '#' before each hex colour."
        )
    entries = []
    for word in words:
        is_short_hex = re.fullmatch(r"(0x)?[0-9a-f]{3}", word, re.IGNORECASE)
        if not (entry := word if is_short_hex else literal(word) or named(word)):
            raise ValueError(
                f"{word[:40]!r} is not a hex colour, a colour's name or an opaque rgb(). Write "
                "each colour as in '#ff8000', 'orange' or 'rgb(255,128,0)'."
            )
        entries.append(entry)
    return resolve(entries)
