"""Writing a file completely or not at all."""

import contextlib
import errno
import os
import re
import shutil
import time
from collections.abc import Iterator
from typing import BinaryIO

#: Windows turns names such as COM3 and NUL into paths like these, but for the drives, as in C:.
_WINDOWS_DEVICE = re.compile(r"\\\\\.\\(?![a-z]:\\)", re.IGNORECASE)
#: ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION: Windows cannot replace a file that is open.
_WINDOWS_IN_USE = (5, 32)
#: In seconds. A virus scanner or an indexer soon lets go of a file.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)


@contextlib.contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without an error."""
    draft = None
    try:
        if _is_device(path):
            with open(path, "wb") as device:  # a printer or a pipe must not be replaced
                yield device
        else:
            target = os.path.realpath(path)
            draft = os.path.join(os.path.dirname(target), f".skhalftone-{os.urandom(8).hex()}.part")
            with _replacing(target, draft) as file:
                yield file
    except OSError as error:
        if error.errno is None or error.filename not in (None, draft):
            raise
        # Name the user's file, not the temporary one.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _is_device(path: str | os.PathLike[str]) -> bool:
    if _WINDOWS_DEVICE.match(os.path.abspath(path)):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


@contextlib.contextmanager
def _replacing(target: str, draft: str) -> Iterator[BinaryIO]:
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    try:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                with contextlib.suppress(OSError):  # memory cards have no permissions
                    shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, target)  # only once it is closed, for Windows
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _replace(draft: str, target: str) -> None:
    for pause in (0, *_PAUSES):
        if pause:
            time.sleep(pause)
        try:
            return os.replace(draft, target)
        except OSError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_IN_USE:
                raise
    raise PermissionError(
        errno.EACCES, "Cannot replace the file. Close any program that has it open"
    )
