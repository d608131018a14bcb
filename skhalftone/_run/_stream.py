"""Driving a job with blocks of rows as they arrive."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._jobs import Array, Job, Place, State


@dataclass(frozen=True)
class Stream:
    """Marks an iterable of row blocks, which a method takes in place of an image."""

    blocks: Iterable[Any]


def run_stream(
    blocks: Iterator[Array], make_job: Callable[[tuple[int, ...], np.dtype[Any]], Job]
) -> Iterator[Array]:
    """Yield each row's result as soon as the rows that it reads have arrived."""
    held = next(blocks, None)
    if held is None:
        return
    job = make_job(held.shape, held.dtype)
    axis = job.layout.row_axis
    state: State = None
    first_row = above = 0
    is_last = False
    while True:
        below = 0 if is_last else job.context
        rows = max(held.shape[axis] - above - below, 0)
        result = None
        if rows:
            result, state = job(held, Place(first_row, 0, above, below), state)
        first_row, done = first_row + rows, above + rows
        above = min(done, job.context)
        # A copy, since the caller may fill the same buffer with the next block.
        held = np.split(held, [done - above], axis)[1].copy()
        if result is not None:
            yield result
        if is_last:
            return
        block = next(blocks, None)
        is_last = block is None
        if block is not None:
            _check_alike(block, held, axis)
            held = np.concatenate([held, block], axis) if held.shape[axis] else block


def _check_alike(block: Array, earlier: Array, axis: int) -> None:
    def describe(array: Array) -> str:
        sides = ("rows" if i == axis else str(side) for i, side in enumerate(array.shape))
        return f"{array.dtype.name} of shape ({', '.join(sides)})"

    if describe(block) != describe(earlier):
        raise ValueError(
            f"A block is {describe(block)}, but the earlier ones were {describe(earlier)}. Blocks "
            "may differ only in their number of rows."
        )
