"""The skeleton of every trainer: one seeded search for each of many levels.

A trainer says what to minimise at a level, as a `Problem`, and turns the vectors that come back
into a filter. Seeds, threads, progress, interruption and resuming are all handled here.
"""

import dataclasses
import inspect
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from tqdm import tqdm

from .._shared._checks import Seed, check_flag
from .._shared._docs import Function
from .._shared._threads import check_workers, take_turns
from .._shared._weights import mirrored_levels
from ..metrics._grays import check_level
from ._checkpoint import Checkpoint, Upgrade
from ._optimizers import Problem, Vector, minimize

Path: TypeAlias = str | os.PathLike[str]
#: From a level, the result of the level before it in its run, and the level's own generator.
Pose: TypeAlias = Callable[[int, Vector | None, np.random.Generator], Problem]

_GRAYS = """\
grays : int or iterable of int, optional
    The grays to train, as 8-bit levels from 1 to 127 (not fractions from 0 to 1). Those between
    are interpolated, those beyond take the nearest, and gray ``255 - i`` is treated like ``i``."""

_SEARCH = """\
steps : int, optional
    About how many filters are tried at each gray. Time is in proportion.
rng : int or numpy.random.Generator, optional
    The seed or generator, as `numpy.random.default_rng` takes it.
workers : int, optional
    The most grays to train at once, by default one on each core. The result is the same.
progress : bool, optional
    Whether to show a progress bar on standard error.
checkpoint : str or path-like, optional
    A file that keeps the finished grays. If it exists, the training goes on from it. Without
    one, an interrupted training leaves a temporary file, and its exception gives the name."""


def search_levels(
    pose: Pose,
    runs: Sequence[Sequence[int]],
    *,
    name: str,
    settings: Mapping[str, Any],
    rng: Seed,
    workers: int | None,
    progress: bool,
    checkpoint: Path | None,
    upgrade: Upgrade | None = None,
) -> dict[int, Vector]:
    """Return the best vector found for each level.

    The levels of a run are searched in turn, so that each can start from the one before. Runs are
    independent, and share the threads: ``[[level] for level in levels]`` has no warm starts. A
    level is any whole number from 0 up that occurs once.

    `name` and `settings`, plain JSON values, are whatever else decides the results. They keep a
    checkpoint from being resumed by another search. If the search fails or is interrupted with no
    `checkpoint`, finished levels go to a temporary one, which a note on the exception names.
    `upgrade` is that of `Checkpoint`.
    """
    threads, progress = check_workers(workers), check_flag(progress, "progress")
    record = Checkpoint(checkpoint, {"trainer": name, **settings}, rng, upgrade)
    levels = [level for run in runs for level in run]
    waiting = iter(runs)
    lock, stop = threading.Lock(), threading.Event()

    def search(level: int, previous: Vector | None) -> Vector:
        generator = np.random.default_rng([record.seed, level])
        problem = pose(level, previous, generator)

        def cost(vector: Vector, generator: np.random.Generator) -> float:
            if stop.is_set():
                raise _Stopped
            return problem.cost(vector, generator)

        return minimize(dataclasses.replace(problem, cost=cost), generator)

    def work() -> Iterator[None]:
        try:
            for run in waiting:
                previous = None
                for level in run:
                    if level not in record.results:
                        result = search(level, previous)
                        with lock:
                            record.add(level, result)
                            bar.update()
                    previous = record.results[level]
                    yield
        except _Stopped:
            return
        except BaseException:
            stop.set()
            raise

    done = sum(level in record.results for level in levels)
    with tqdm(
        desc=name, total=len(levels), initial=done, unit="level", disable=not progress
    ) as bar:
        try:
            take_turns([work() for _ in range(min(threads, len(runs)))], threads)
        except BaseException as failure:
            stop.set()
            with lock:
                record.rescue(failure)
            raise
    return {level: record.results[level] for level in levels}


def check_levels(levels: int | Iterable[int], low: int, high: int) -> list[int]:
    """Return one or more 8-bit levels in rising order, each once."""
    given = levels if isinstance(levels, Iterable) else [levels]
    chosen = sorted({check_level(level, "A level", low, high) for level in given})
    if not chosen:
        raise ValueError(f"There is no level to train. Name some from {low} to {high}.")
    return chosen


def vector_for_each_tone(found: Mapping[int, Vector]) -> Vector:
    """Return 256 rows from those of rising levels up to 127, interpolated and mirrored."""
    columns = np.transpose(list(found.values()))
    return np.transpose([mirrored_levels(list(found), column) for column in columns])


def training_docs(trainer: Function) -> Function:
    """Fill in ``{grays}``, and ``{search}`` with `steps` and the options of `search_levels`."""
    text = inspect.cleandoc(trainer.__doc__ or "")
    trainer.__doc__ = text.replace("{grays}", _GRAYS).replace("{search}", _SEARCH)
    return trainer


class _Stopped(Exception):
    """Another thread has failed or been interrupted."""
