"""Plain threads for work that releases the GIL. None outlives a call, so forking is safe."""

import functools
import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain
from typing import TypeAlias

from ._checks import check_integer


def check_workers(workers: int | None) -> int:
    """Return the number of threads to use: at most the cores available to the process.

    As in scikit-learn, the default is OMP_NUM_THREADS, which joblib, Dask and batch schedulers
    set for their workers, or else what a container's CPU quota allows.
    """
    if workers is not None:
        count = check_integer(workers, "workers", 1)
        return 1 if count == 1 else min(count, _cores())
    return _default_count(os.environ.get("OMP_NUM_THREADS", ""), _cores())


class _DefaultCount(int):
    """A count that is chosen anew when unpickled, as a job is on each machine of a cluster."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Callable[[None], int], tuple[None]]:
        return check_workers, (None,)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _default_count(omp_num_threads: str, cores: int) -> int:
    outermost = omp_num_threads.partition(",")[0].strip()  # a list has a count for each nesting
    wanted = int(outermost) if outermost.isdecimal() else 0
    return _DefaultCount(min(wanted or _cpu_quota() or cores, cores))


def _cpu_quota(groups: str = "/proc/self/cgroup", mount: str = "/sys/fs/cgroup") -> int | None:
    """Return the cores' worth of time, rounded up, that Linux's control groups allow, if any."""
    quotas = []
    for line in _read(groups).splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers == "":  # version 2
            top, files = mount, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            top, files = f"{mount}/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        # Every group above ours limits it too. A container sees its own group at the top.
        for folder in accumulate(group.rstrip("/").split("/"), "{}/{}".format):
            match " ".join(_read(f"{top}{folder}/{file}") for file in files).split():
                case [quota, period] if quota.isdecimal() and period.isdecimal() and int(period):
                    quotas.append(math.ceil(int(quota) / int(period)))
    return min(quotas, default=None)


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


#: Starts a function in another thread, and returns what waits for it.
Start: TypeAlias = Callable[[Callable[[], None]], Callable[[], object]]


def _start_thread(function: Callable[[], None]) -> Callable[[], object]:
    thread = threading.Thread(target=function)
    thread.start()
    return thread.join


def run_together(work: Callable[[], object], threads: int, start: Start = _start_thread) -> None:
    """Call `work` in several threads at once, this one among them, and raise what it raises."""
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)

    waits = []
    try:
        for _ in range(threads - 1):
            try:
                waits.append(start(guarded))
            except RuntimeError:  # the system has no more, and the others take up its share
                break
        work()
    finally:
        for wait in waits:
            wait()
    if failures:
        raise failures[0]


def take_turns(
    tasks: Iterable[Iterator[object]], threads: int, start: Start = _start_thread
) -> None:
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

    run_together(work, min(threads, len(waiting)), start)


def call_each(
    function: Callable[[int], object], count: int, threads: int, start: Start = _start_thread
) -> None:
    """Call `function` with each number below `count`."""
    take_turns((map(function, [number]) for number in range(count)), threads, start)
