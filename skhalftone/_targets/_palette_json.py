"""Palettes in JSON, for which there is no standard: lists and objects of colours."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .._shared._json import parse
from ._choices import MAX_CHOICES
from ._palette_tables import CHANNEL_LABELS, COLOR_LABEL, HEX_LABEL, label
from ._palette_words import Entry, any_color, literal, triple

#: Read line by line, such fields would be lost or counted twice.
_NUMERIC_COLOR = re.compile(r'"\s*+:\s*+\[[\s\[]*+\d|"r(ed)?"\s*+:\s*+\d')
_LIST_LABELS = ("colors", "colours", "palette", "swatches", "inks")
_OTHER_LABELS = ("name", "title", "author", "description", "comment", "version", "id", "url")


def json_entries(text: str) -> list[Entry] | None:
    """Return the colours, or None if the text is not JSON: it may be a list in Python or C."""
    text = text.strip(" \t\r\n\x1a")
    has_numbers = _NUMERIC_COLOR.search(text)
    if not text.startswith(("[", "{")) and not has_numbers:
        return None
    try:
        value = parse(text)
    except json.JSONDecodeError as error:
        if has_numbers:
            raise ValueError(f"It is not valid JSON: {error}.") from None
        return None
    except ValueError as error:
        raise ValueError(f"Its JSON is refused: {error}.") from None
    entries = list(islice(_entries(value, is_top=True), MAX_CHOICES + 1))
    if len(entries) > MAX_CHOICES:
        raise ValueError(f"The palette has more than {MAX_CHOICES} colours. Give it fewer.")
    return entries


def _entries(value: Any, *, is_top: bool = False) -> Iterator[Entry]:
    if isinstance(value, dict):
        for item in _colors_in(value, is_top):
            yield from _entries(item, is_top=is_top)
    elif _is_collection(value):
        for item in _without_labels(value, is_top):
            yield from _entries(item)
    elif entry := _one_color(value):
        yield entry
    else:
        raise ValueError(
            f'{json.dumps(value)[:40]} is not a colour. Write each as "#rrggbb" or [r, g, b], '
            'in a list of its own or under "colors".'
        )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _one_color(value: Any) -> Entry | None:
    if isinstance(value, list):
        is_opaque = value[3:] in ([], [1], [255])
        return triple([str(number) for number in value[:3]]) if is_opaque else None
    return any_color(value) if isinstance(value, str) else None


def _is_literal(value: Any) -> bool:
    return isinstance(value, str) and bool(literal(value))


def _has_hash(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("#")


def _without_labels(items: list[Any], is_top: bool) -> list[Any]:
    """Return the items, less the names in ["ink", "#101018", "white", "#d0d0c8"]."""
    names, colors = items[::2], items[1::2]
    is_paired = len(names) == len(colors) and all(map(_is_literal, colors))
    if not is_paired or not all(isinstance(name, str) and name[:1].isalpha() for name in names):
        return items
    are_colors = any(map(_is_literal, names)) or (is_top and all(map(any_color, names)))
    return items if are_colors else colors


def _colors_in(fields: dict[str, Any], is_top: bool) -> list[Any]:
    """Return the values in an object that hold its colour, or its colours."""
    values = {label(key): value for key, value in fields.items()}
    for channels in CHANNEL_LABELS:
        if all(_is_number(values.get(channel)) for channel in channels):
            alpha = values.get("a", values.get("alpha", 1))
            return [[*(values[channel] for channel in channels), alpha]]
    if all(key.startswith("#") and literal(key) for key in fields):
        return list(fields)
    rest = [(label(key), v) for key, v in fields.items() if label(key) not in _OTHER_LABELS]
    for matches in _LIST_LABELS.__contains__, HEX_LABEL.fullmatch, COLOR_LABEL.fullmatch:
        if any(matches(key) for key, _ in rest):
            return [value for key, value in rest if matches(key) or _has_hash(value)]
    # The keys tell nothing. Beside a list of colours, or in a record of one, words are labels.
    is_record = not is_top and sum(_is_literal(value) for _, value in rest) == 1
    if is_record or any(_is_collection(value) for _, value in rest):
        return [value for _, value in rest if isinstance(value, list | dict) or _is_literal(value)]
    return [value for _, value in rest]


def _is_collection(value: Any) -> bool:
    return isinstance(value, list) and not any(map(_is_number, value))
