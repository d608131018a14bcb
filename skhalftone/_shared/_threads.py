"""Plain threads for work that releases the GIL. None outlives a call, so forking is safe."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from ._checks import check_integer


def check_workers(workers: int | None) -> int:
    """Return the number of threads to use: at most the cores available to the process."""
    if workers is not None and check_integer(workers, "workers", 1) == 1:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(int(workers or cores or 1), cores or 1)


def run_together(work: Callable[[], object], threads: int) -> None:
    """Call `work` in several threads at once, this one among them, and raise what it raises."""
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)

    started = []
    try:
        for _ in range(threads - 1):
            thread = threading.Thread(target=guarded)
            try:
                thread.start()
            except RuntimeError:  # the system has no more, and the others take up its share
                break
            started.append(thread)
        work()
    finally:
        for thread in started:
            thread.join()
    if failures:
        raise failures[0]


def take_turns(tasks: Iterable[Iterator[object]], threads: int) -> None:
    """Exhaust each iterator. Threads swap them at every step, so that all finish together."""
    if threads == 1:
        deque(chain.from_iterable(tasks), maxlen=0)
        return
    waiting = deque(tasks)
    failed = threading.Event()

    def work() -> None:
        try:
            while not failed.is_set():
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                for _ in task:
                    waiting.append(task)
                    break
        except BaseException:
            failed.set()
            raise

    run_together(work, min(threads, len(waiting)))


def call_each(function: Callable[[int], object], count: int, threads: int) -> None:
    """Call `function` with each number below `count`."""
    take_turns((map(function, [number]) for number in range(count)), threads)
