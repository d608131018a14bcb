"""The threads of one search: their tasks, their progress bar, and how they stop."""

import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .._shared._threads import call_each

Item = TypeVar("Item")
Result = TypeVar("Result")

#: A search that ends within this many seconds shows no progress bar.
QUIET_SECONDS = 2.0


class Crew:
    """Runs the tasks of a search over `pixels` pixels. Use it in a ``with`` statement."""

    def __init__(self, threads: int, pixels: int, *, progress: bool) -> None:
        self.threads = threads
        self._failure: BaseException | None = None
        self._pixels, self._done = pixels, 0.0
        self._shows = progress and sys.stderr is not None and sys.stderr.isatty()
        self._began = time.monotonic()
        self._bar: Any = None
        self._lock = threading.Lock()
        # A search has many short phases, and a new thread takes milliseconds to get its own core.
        self._pool = ThreadPoolExecutor(max(threads - 1, 1))

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()
        if self._bar is not None:
            self._bar.close()

    def each(
        self, task: Callable[[Item], Result], items: Sequence[Item], threads: int
    ) -> list[Result]:
        """Return `task` of each item. If one call fails, the others stop at their next `poll`."""
        results: dict[int, Result] = {}

        def guarded(number: int) -> None:
            try:
                self.poll()
                results[number] = task(items[number])
            except BaseException as failure:
                self._failure = failure
                raise

        try:
            call_each(guarded, len(items), threads, self._start)
        except BaseException as failure:  # Ctrl-C can also come while waiting for the others
            self._failure = failure
            raise
        return [results[number] for number in range(len(items))]

    def _start(self, function: Callable[[], None]) -> Callable[[], object]:
        future = self._pool.submit(function)
        return lambda: future.cancel() or future.result()  # by then, others have done its share

    def poll(self) -> None:
        """Raise what another thread has raised, since Ctrl-C reaches the main thread only."""
        if self._failure is not None:
            raise self._failure
        self.advance(0)

    def advance(self, pixels: float) -> None:
        """Count work that is worth this many finished pixels."""
        if not self._shows:
            return
        with self._lock:
            self._done += pixels
            if self._bar is None and time.monotonic() - self._began >= QUIET_SECONDS:
                self._bar = _new_bar(self._pixels, self._done)
            if self._bar is not None:
                self._bar.update(min(self._done, self._pixels) - self._bar.n)


def _new_bar(total: int, done: float) -> Any:
    from tqdm import tqdm

    layout = "Searching: {percentage:3.0f}%|{bar}| {remaining} left"
    return tqdm(total=total, initial=min(done, total), bar_format=layout, leave=False)
