"""Lists of colours as people type them, among labels, comments and a title."""

import re
import warnings
from dataclasses import dataclass

from ._choices import hex_colors
from ._palette_words import (
    FUNCTION,
    HEX,
    NUMBER,
    Entry,
    Line,
    bad_line,
    literal,
    named,
    triple,
    without_comment,
)

# A word that was probably meant as a colour, and must not be skipped as a colour's name.
_MISTYPED = re.compile(r"(#|0x).+|[0-9a-f]{5,}|f{3}|(?=.{6}$)(?=.*\d)[0-9a-f]*.[0-9a-f]*", re.I)
_OTHER_FUNCTION = re.compile(r"\b(rgba?|hs[lvb]a?|hwb|cmyk|(ok)?(lab|lch))\([\d.-]", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[{]([\d\s,.]++)[)\]}]")
#: Valid as hex, but beside colours with a "#" more likely a part number or a word.
_DOUBTFUL = re.compile(r"(?!0+$)[0-9]+|facade|decade", re.IGNORECASE)
_TWO_NUMBERS = re.compile(r"\b\d{1,3}[\s,;]++([^\s,;]++[\s,;]++)?\d{1,3}\b")
_HEADINGS = re.compile(r"names?|colou?rs?|palette", re.IGNORECASE)
_NOT_A_COLOR = (
    "is not a colour. Write '#rrggbb', 'rgb(r, g, b)', a name, or three numbers from 0 to 255. "
    "Start a comment with '; ', and give a table a header such as 'name,r,g,b'."
)


@dataclass
class _Row:
    """A line that is more than a comment."""

    line: Line
    text: str
    literals: list[Entry]  #: the colours that are written as numbers
    cells: list[str]  #: the parts between commas

    @property
    def names(self) -> list[Entry]:
        """The colours of a line that holds nothing but their names."""
        for words in self.cells, re.findall(r"\w+", self.text):
            if words and all(map(named, words)):
                return [str(named(word)) for word in words]
        return []


def list_entries(lines: list[Line]) -> list[Entry]:
    """Return the colours. A name beside a colour that is written as numbers is only its label."""
    rows = [row for row in map(_read, lines) if row]
    count = next((i for i, row in enumerate(rows) if row.literals or row.names), len(rows))
    titles, rows = rows[:count], rows[count:]
    if not titles and _is_named_title(rows):
        fault = "is taken as a title. If it is a colour, write it in lower case; else after '; '."
        warnings.warn(str(bad_line(rows.pop(0).line, fault)), stacklevel=2)
    has_names = any(not row.literals for row in rows)
    for row in rows:
        if not (row.literals or row.names):
            raise bad_line(row.line, _NOT_A_COLOR)
    has_numbers = any(isinstance(entry, tuple) for row in rows for entry in row.literals)
    for row in titles:
        if not _is_title(row, has_names) or (has_numbers and _TWO_NUMBERS.search(row.text)):
            raise bad_line(row.line, _NOT_A_COLOR)
    _check_names(rows)
    _check_bare_digits(rows)
    is_table = len(rows) > 1 and all(len(row.literals) == 1 for row in rows)
    return [entry for row in rows for entry in (row.literals if is_table else _entries(row))]


def _read(line: Line) -> _Row | None:
    text = without_comment(line.text)
    if not re.search(r"\w", text):
        return None
    cells = [cell.strip(" \"'[]{}") for cell in re.findall(r"(?:\([^()]*+\)|[^,;\t])++", text)]
    cells = [cell for cell in cells if cell]
    words = [match[0] for match in re.finditer(rf"{FUNCTION.pattern}|#?\w+", text, re.IGNORECASE)]
    codes = [word for word in words if HEX.fullmatch(word)]
    # The decimals of 0.501961 look like hex.
    if (not codes or re.search(r"\d\.\d{6}", text)) and not FUNCTION.search(text):
        if numbers := _numbers(text):
            return _Row(line, text, numbers, cells)
        if codes:
            raise bad_line(line, _NOT_A_COLOR)
    literals: list[Entry] = []
    for i, word in enumerate(words):
        beside = filter(HEX.fullmatch, words[max(i - 1, 0) : i + 2])
        entry = literal(word)
        if entry is None and (_MISTYPED.fullmatch(word) or (word.endswith(")") and not codes)):
            raise bad_line(line, _NOT_A_COLOR)
        # "#ff0000 rgb(255, 0, 0)" is one colour.
        if entry and not (word.endswith(")") and any(_are_same(entry, c) for c in beside)):
            literals.append(entry)
    return _Row(line, text, literals, cells)


def _are_same(*codes: str) -> bool:
    colors = hex_colors(codes)
    return bool((colors == colors[0]).all())


def _numbers(text: str) -> list[Entry]:
    """Return the colours of a line with three numbers and perhaps a label, or with brackets."""
    if _OTHER_FUNCTION.search(text):
        return []
    if groups := _BRACKETED.findall(text):
        found = [triple(re.findall(r"[^\s,]+", group)) for group in groups]
        if all(found):
            return [each for each in found if each]
        if any(found):
            return []
    words = re.findall(r"[^\s,;:=|\"']+", text)
    places = [i for i, w in enumerate(words) if NUMBER.fullmatch(w.lstrip("+-")) or w.isdigit()]
    color = triple([words[i] for i in places])
    return [color] if color and places[2] - places[0] == 2 else []


def _is_title(row: _Row, has_names: bool) -> bool:
    words = re.findall(r"#?\w+", row.text)
    if not words[0].isalpha() or _OTHER_FUNCTION.search(row.text):
        return False
    # Above names, a single word or a list of words may well be misspelt names.
    is_phrase = len(words) > 1 and len(row.cells) == 1 and not any(map(named, words))
    return not has_names or is_phrase or bool(_HEADINGS.fullmatch(words[0]))


def _entries(row: _Row) -> list[Entry]:
    if not row.literals:
        return row.names
    colors = [literal(cell) or named(cell) for cell in row.cells]
    is_labelled = len(colors) == 2 * len(row.literals)  # as in "black,#101018,white,#d0d0c8"
    return [each for each in colors if each] if all(colors) and not is_labelled else row.literals


def _is_named_title(rows: list[_Row]) -> bool:
    """Return whether the only line of names is the first, and is written like a title: "Gold"."""
    if len(rows) < 2 or rows[0].literals or not all(row.literals for row in rows[1:]):
        return False
    return not rows[0].text.islower() and rows[0].text.lower() not in ("black", "white")


def _check_names(rows: list[_Row]) -> None:
    """Raise where names could as well be the labels of the colours beside them."""
    pattern = "".join("c" if row.literals else "n" for row in rows)  # for colour and name
    if re.fullmatch("(nc){2,}|(cn){2,}", pattern) or (pattern == "c" and _is_mixed_pair(rows[0])):
        raise bad_line(
            rows[max(pattern.find("n"), 0)].line,
            "has a name that could be a colour, or just a label. Write a colour as '#rrggbb', and "
            "a label as a comment after '; '.",
        )


def _is_mixed_pair(row: _Row) -> bool:
    """Return whether a line is like "black, #ff0000": a name, and another colour than it names."""
    codes = {literal(cell) or named(cell) for cell in row.cells}
    if len(row.cells) != 2 or len(row.literals) != 1 or None in codes:
        return False
    return not _are_same(*map(str, codes))


def _check_bare_digits(rows: list[_Row]) -> None:
    """Raise for a bare 100200 that shares its line, in a file whose other colours have a "#"."""
    if not any(str(entry).startswith(("#", "0x")) for row in rows for entry in row.literals):
        return
    for row in rows:
        words = re.findall(r"#?\w+", row.text)
        for word in words if len(words) > 1 else ():
            if HEX.fullmatch(word) and _DOUBTFUL.fullmatch(word):
                raise bad_line(
                    row.line,
                    f"has {word!r}, which may or may not be a colour. Write '#' before it if it "
                    "is, or give the table a header such as 'sku,hex'.",
                )
