"""The package's JSON files: their heading, their layout and the errors for bad ones."""

import contextlib
import dataclasses
import json
import os
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

#: Longer files are refused unread. A filter with a 1024 x 1024 pattern of floats takes a third.
MAX_BYTES = 64 * 2**20
#: Lists and objects may lie this deep inside each other. A filter needs a quarter of it.
MAX_DEPTH = 32
#: A parsed list takes 30 times the bytes of its text, so the size alone would not bound memory.
MAX_CONTAINERS = 2**21

# A string that is never closed runs to the end, so that no text is searched twice.
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


@dataclasses.dataclass(frozen=True)
class Format:
    """A JSON object whose first two fields are its format's name and version."""

    kind: str
    version: int

    def encode(self, **fields: Any) -> bytes:
        """Return a file of these fields, which are JSON values or arrays."""
        heading = {"format": f"skhalftone {self.kind}", "version": self.version}
        content = (_layout(heading | fields, "") + "\n").encode()
        if len(content) > MAX_BYTES:
            raise ValueError(
                f"This {self.kind} takes over {MAX_BYTES >> 20} MiB. Use a smaller pattern."
            )
        return content

    @contextlib.contextmanager
    def decoding(self, file: IO[bytes], name: str) -> Iterator[dict[str, Any]]:
        """Yield a file's other fields, and report errors in using them as damage to the file."""
        foreign = f"{name!r} is not a skhalftone {self.kind}"
        content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise ValueError(f"{foreign}: it is larger than {MAX_BYTES >> 20} MiB.")
        try:
            fields = parse(content)
        except ValueError as error:
            raise ValueError(
                f"{foreign}, or it is damaged: it cannot be read as JSON ({error})."
            ) from None
        if not isinstance(fields, dict) or fields.pop("format", None) != f"skhalftone {self.kind}":
            raise ValueError(f'{foreign}: it lacks "format": "skhalftone {self.kind}".')
        version = fields.pop("version", None)
        if type(version) is not int or version < 1:
            raise ValueError(f"{name!r} is damaged: its version is {version!r}.")
        if version > self.version:
            raise ValueError(
                f"{name!r} has format version {version}, but this release reads up to "
                f"{self.version}. Upgrade skhalftone."
            )
        try:
            yield fields
        except KeyError as error:
            raise ValueError(f"{name!r} is damaged: the field {error} is missing.") from None
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            cause = str(error)  # it may quote a whole table
            cause = cause if len(cause) <= 400 else f"{cause[:300]} ..."
            raise ValueError(f"{name!r} is damaged: {cause}") from None


def parse(content: bytes | str) -> Any:
    """Return the value of a JSON text, or raise a ValueError if it is bad or past the limits."""
    if isinstance(content, bytes):
        content = content.decode(json.detect_encoding(content))
    brackets = _STRING.sub("", content).encode("ascii", "ignore").translate(None, _NOT_BRACKETS)
    if len(brackets) > 2 * MAX_CONTAINERS:
        raise ValueError(f"it has more than {MAX_CONTAINERS:,} lists and objects")
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    if np.where(opens, 1, -1).cumsum().max(initial=0) > MAX_DEPTH:
        raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
    return json.loads(content, object_pairs_hook=_unique)


def check_path(path: Any, name: str = "path") -> str:
    """Return a path as a string. `open` would take a number for a file descriptor."""
    if not isinstance(path, (str, os.PathLike)):
        raise ValueError(f"{name} must be a file's name, not a {type(path).__name__}.")
    return os.fsdecode(path)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("a field is given twice")
    return fields


def _layout(value: Any, indent: str) -> str:
    """Return JSON with a line for each field, and for each item on an array's first axis."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}}}"
    if isinstance(value, tuple):
        lines = [_layout(item, inner) for item in value]
    elif isinstance(value, np.ndarray) and (value.ndim > 1 or value.size == 256):
        lines = [_one_line(item) for item in value]
    else:
        return _one_line(value)
    return "[\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}]"


def _one_line(value: Any) -> str:
    plain = value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value
    return json.dumps(_short(plain), separators=(",", ":"), allow_nan=False, default=float)


def _short(value: Any) -> Any:
    """Drop the ".0" of whole numbers, which fill most of a kernel or a pattern."""
    if isinstance(value, list):
        return [_short(item) for item in value]
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole else value
