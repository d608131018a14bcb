"""Which instruction set the engine uses."""

import os
import platform

import numpy as np

from .. import __version__, _ed
from .._shared._checks import check_name
from .._shared._threads import check_workers

_NAMES = ("none", "baseline", "avx2", "avx512")
_AVAILABLE = _ed.backends()


def current_backend() -> str:
    """Return the widest backend that the processor runs and ``SKHALFTONE_SIMD`` allows."""
    cap = os.environ.get("SKHALFTONE_SIMD")
    if not cap:
        return _AVAILABLE[-1]
    allowed = _NAMES[: _NAMES.index(check_name(cap, _NAMES, "SKHALFTONE_SIMD")) + 1]
    return [name for name in _AVAILABLE if name in allowed][-1]


def show_config() -> None:
    """Print the versions, the vector instructions in use and the number of threads.

    The environment variable ``SKHALFTONE_SIMD`` caps the instructions at ``none``, ``baseline``
    (SSE2 or NEON), ``avx2`` or ``avx512``. The dots are the same with each.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.show_config()  # doctest: +ELLIPSIS
    skhalftone ...
    SIMD: ...
    Threads: ...
    """
    print(
        f"skhalftone {__version__}, NumPy {np.__version__}, Python {platform.python_version()}, "
        f"{platform.system()} {platform.machine()}\n"
        f"SIMD: {current_backend()} (available: {', '.join(_AVAILABLE)})\n"
        f"Threads: {check_workers(None)}"
    )
