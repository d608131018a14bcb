"""Tables with a header, as spreadsheets save them. Only the columns of colours are read."""

import csv
import re

from ._palette_words import Entry, Line, any_color, bad_line, literal, triple, without_comment

#: These match a header's cell in lower case, with only its letters kept.
HEX_LABEL = re.compile(r"(s?rgb|colou?r|html)?(hex(adecimal)?|html)(rgb|colou?r)?(code|value)?")
COLOR_LABEL = re.compile(r"(s?rgb)?(colou?r)?(code|value)?(?<=.)")
CHANNEL_LABELS = ("r", "g", "b"), ("red", "green", "blue")

_MOST_TITLES = 20
_DELIMITERS = ",;\t| "


def table_entries(lines: list[Line]) -> list[Entry] | None:
    """Return the colours, or None unless a header tells which columns hold them."""
    rows = [line for line in lines if re.search(r"\w", without_comment(line.text))]
    for index, header in enumerate(rows[:_MOST_TITLES]):
        if re.search(r"#[0-9a-f]{3}|\b(0x)?[0-9a-f]{6}\b|\d[\s,;]+\d+[\s,;]+\d", header.text, re.I):
            return None  # the colours have begun
        body = [line for line in rows[index + 1 :] if line.text != header.text]
        for delimiter in _DELIMITERS if body else ():
            labels = [label(cell) for cell in _cells(header, delimiter)]
            if len(labels) > 1 and (columns := _color_columns(labels, body, delimiter)):
                return [_entry(line, delimiter, columns, len(labels)) for line in body]
    return None


def label(text: str) -> str:
    """Return a column's or a field's name, in the form that the labels here match."""
    return re.sub(r"[^a-z]", "", text.lower())


def _cells(line: Line, delimiter: str) -> list[str]:
    text = " ".join(line.text.split()) if delimiter == " " else line.text
    try:
        (cells,) = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _color_columns(labels: list[str], body: list[Line], delimiter: str) -> list[int]:
    """Return the column of colours, or those of red, green and blue, or [] if it is no header."""
    count = max((i + 1 for i, text in enumerate(labels) if text), default=0)
    hexes = [i for i, text in enumerate(labels) if HEX_LABEL.fullmatch(text)]
    channels = [list(map(labels.index, each)) for each in CHANNEL_LABELS if set(each) <= {*labels}]
    # A title may have these words too, as in "Red, green, blue", so a row has to bear it out. It
    # need not be the first, which would pass for a title if it were damaged.
    rows = [_cells(line, delimiter) for line in body[:3]]
    rows = [row if count <= len(row) and not any(row[len(labels) :]) else [] for row in rows]
    for row in filter(None, rows):
        if len(hexes) == 1 and (delimiter != " " or sum(map(bool, map(literal, row))) == 1):
            return hexes
        if channels and _channels([row[i] for i in channels[0]]):
            return channels[0]
    return _likely_column(labels[:count], rows[0]) if delimiter != " " and count > 1 else []


def _likely_column(labels: list[str], row: list[str]) -> list[int]:
    """Return the one column that holds a colour, where the header does not say "hex"."""
    # Digits alone may be a part number, so they count only under a fitting label.
    cells = dict(enumerate(row[: len(labels)]))
    sure = [i for i, cell in cells.items() if literal(cell) and not cell.isdigit()]
    fitting = [
        i for i, cell in cells.items() if COLOR_LABEL.fullmatch(labels[i]) and any_color(cell)
    ]
    if len(fitting) > 1 or (sure and not set(fitting) & set(sure)):
        fitting = [i for i in fitting if i in sure]
    if len(fitting) == 1:
        return fitting
    return sure if len(sure) == 1 and row[sure[0]].startswith("#") else []


def _channels(cells: list[str]) -> Entry | None:
    return triple([cell.replace(",", ".") for cell in cells])  # a comma here is a decimal one


def _entry(line: Line, delimiter: str, columns: list[int], count: int) -> Entry:
    cells = _cells(line, delimiter)
    if delimiter != " " and any(cells[count:]):
        raise bad_line(line, "has more cells than the header. Put quotes around text with commas.")
    chosen = [without_comment(cells[i]) if i < len(cells) else "" for i in columns]
    entry = any_color(chosen[0]) if len(chosen) == 1 else _channels(chosen)
    if entry is None:
        raise bad_line(
            line,
            f"has {', '.join(chosen)[:40]!r} in place of a colour. Write '#rrggbb' in a column of "
            "colours, and numbers from 0 to 255 under r, g and b.",
        )
    return entry
