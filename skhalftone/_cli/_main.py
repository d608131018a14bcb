"""From the command line to an exit status."""

import contextlib
import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

from ._messages import FAILURES, describe, say
from ._parser import parse
from ._paths import is_broken_pipe
from ._signals import cleaning_up_when_terminated, postponing_interrupts


def run_command(argv: Sequence[str] | None) -> int:
    arguments = parse(argv)
    # Imported late, so that --help and --version do not wait for NumPy.
    with postponing_interrupts(), _quick_imports():
        if arguments.lists:
            from ._lists import run
        else:
            from ._batch import run

    try:
        with _one_line_warnings(), cleaning_up_when_terminated():
            succeeded = run(arguments)
            if sys.stdout:  # a service may run with its standard streams closed
                sys.stdout.flush()
            return 0 if succeeded else 1
    except FAILURES as error:
        if is_broken_pipe(error):
            # The reader has left. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        say(f"error: {describe(error)}")
        return 1


@contextlib.contextmanager
def _quick_imports() -> Iterator[None]:
    """Spare the start what it does not need: BLAS's threads, and searches for garbage."""
    if "numpy" in sys.modules or not gc.isenabled():  # the process is some other program's
        yield
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextlib.contextmanager
def _one_line_warnings() -> Iterator[None]:
    logger, quiet = logging.getLogger("tifffile"), logging.NullHandler()
    logger.addHandler(quiet)  # what it logs about a bad file also comes as an error
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(quiet)
