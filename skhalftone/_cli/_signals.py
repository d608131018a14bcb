"""Stopping cleanly on Ctrl-C, a kill or a closed terminal."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

_ENDINGS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]


@contextlib.contextmanager
def postponing_interrupts() -> Iterator[None]:
    """Raise KeyboardInterrupt after the block. An import could swallow or disguise it."""
    received = []
    with _handling(signal.SIGINT, lambda number, _: received.append(number)):
        yield
    if received:
        raise KeyboardInterrupt


@contextlib.contextmanager
def cleaning_up_when_terminated() -> Iterator[None]:
    """Turn a kill or a closed terminal into an exception, so a half-written file is removed."""

    def stop(number: int, _: FrameType | None) -> None:
        raise SystemExit(128 + number)

    with contextlib.ExitStack() as stack:
        for number in _ENDINGS:
            stack.enter_context(_handling(number, stop))
        yield


@contextlib.contextmanager
def _handling(number: int, handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """Handle a signal within the block, unless the caller has other plans for it, as nohup has."""
    usual = signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
    with contextlib.ExitStack() as stack:
        if usual and threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, number, signal.signal(number, handler))
        yield
