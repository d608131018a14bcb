"""The file or stream that an encoder writes to."""

import contextlib
import errno
import io
import os
import stat
from collections.abc import Iterator
from typing import Any, BinaryIO, TypeAlias, cast

from .._shared._atomic import atomic_file

File: TypeAlias = str | os.PathLike[str] | BinaryIO


@contextlib.contextmanager
def open_output(file: File) -> Iterator[BinaryIO]:
    """Open a path for an atomic write. An open file stays the caller's."""
    if isinstance(file, (str, os.PathLike)):
        with atomic_file(file) as stream:
            is_new_file = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
            yield cast(BinaryIO, _Output(stream, name_of(file), may_seek=is_new_file))
    elif isinstance(file, io.TextIOBase):
        raise ValueError("The file is open for text. Open it with 'wb', or pass its .buffer.")
    elif hasattr(file, "write"):
        # The caller's file may be open for appending, or hold other data before ours.
        yield cast(BinaryIO, _Output(file, name_of(file), may_seek=False))
    else:
        raise ValueError(f"Expected a path or a binary file, not {type(file).__name__}.")


def name_of(file: File) -> str:
    """Return the path of a file, or "" if it has none."""
    path = os.fspath(file) if isinstance(file, os.PathLike) else getattr(file, "name", file)
    return path if isinstance(path, str) else ""


class _Output:
    """A stream that takes all that it is given, under the name that the user knows it by."""

    def __init__(self, stream: BinaryIO, name: str, *, may_seek: bool) -> None:
        self._stream, self.name, self._may_seek = stream, name, may_seek

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def seekable(self) -> bool:
        return self._may_seek

    def write(self, data: bytes) -> int:
        rest: bytes | memoryview = data
        while len(rest):
            count = self._stream.write(rest)
            if count is None and not isinstance(self._stream, io.RawIOBase):
                break  # many hand-written file objects return nothing
            if not count:
                raise BlockingIOError(
                    errno.EAGAIN, "The stream takes no more data. Open it in blocking mode"
                )
            rest = memoryview(rest)[count:]
        return len(data)
