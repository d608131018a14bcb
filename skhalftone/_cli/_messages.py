"""What the command tells the user, on standard error and one line at a time."""

import contextlib
import sys
from collections.abc import Iterator
from typing import TextIO

#: What bad input or a full machine can raise. Anything else is a bug, and keeps its traceback.
FAILURES = (ValueError, OSError, MemoryError)


class _OutOfMemoryError(MemoryError):
    """A MemoryError whose text is the remedy."""


def say(message: str) -> None:
    if "tqdm" in sys.modules and is_terminal(sys.stderr):
        sys.stderr.write("\r\x1b[K")  # clears the progress bar's line
    if sys.stderr:  # if it is closed, print would write into the picture on standard output
        print("skhalftone:", printable(message), file=sys.stderr)


def printable(text: str) -> str:
    """Spell out line breaks and control codes, with which a file's name could forge a message."""
    return "".join(c if c.isprintable() or c in "\xa0\u3000" else ascii(c)[1:-1] for c in text)


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


@contextlib.contextmanager
def if_memory_runs_out(remedy: str) -> Iterator[None]:
    """Name what helps if this step runs out of memory. The innermost step's remedy is shown."""
    try:
        yield
    except _OutOfMemoryError:
        raise
    except MemoryError:
        raise _OutOfMemoryError(remedy) from None


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        remedy = error if isinstance(error, _OutOfMemoryError) else "Close other programs."
        return f"out of memory. {remedy}"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
