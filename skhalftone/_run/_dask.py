"""Running a job on a Dask array, lazily and with the dots that it gives in memory.

The chunks that lie side by side are joined into a band of whole rows, and each band hands the
job's state to the one below. Planes in different chunks form separate chains of bands.
"""

import copy
import functools
import itertools
import math
import operator
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, List, Task, TaskRef

from .._image._images import as_array
from ._dask_pacing import Graph, bands_ahead, paced
from ._jobs import Array, Job, Place, State

#: The chunks side by side, for each chunk of planes. Even if gray, each is (planes, rows, columns).
Band: TypeAlias = list[list[Array]]


def run_lazily(image: Any, job: Job) -> Any:
    """Return the result as a Dask array with the image's chunks."""
    if any(map(math.isnan, image.shape)):
        raise ValueError(
            "The sizes of this Dask array's chunks are unknown. Call image.compute_chunk_sizes()."
        )
    builder = _Builder(image, job)
    if image.size == 0:
        return builder.empty()
    chains = [builder.add_chain(group) for group in builder.groups]
    own = None
    if job.carries_state:
        own = paced(builder.graph, image, chains, builder.ahead, builder.token)
    if not isinstance(image.__dask_graph__(), HighLevelGraph):
        return _planned_array(builder, own or {**image.__dask_graph__(), **builder.graph})
    graph = HighLevelGraph.from_collections(
        builder.name, own or builder.graph, dependencies=[] if own else [image]
    )
    return da.Array(graph, builder.name, builder.chunks, meta=builder.meta)


def _planned_array(builder: "_Builder", graph: Graph) -> Any:
    """With query planning, the one way from a graph to an array is that of a persisted array."""
    # The template never runs. The token is there to give it keys that no other result has.
    template = builder.empty().map_blocks(np.full_like, builder.token, meta=builder.meta)
    for key in flatten(template.__dask_keys__()):
        graph[key] = graph.pop((builder.name, *key[1:])).substitute({}, key=key)
    rebuild, arguments = template.__dask_postpersist__()
    return rebuild(graph, *arguments)


class _Builder:
    """Makes the tasks. Each chunk of the image is one task's result, used under its own key."""

    def __init__(self, image: Any, job: Job) -> None:
        self._keys, self._job = image.__dask_keys__(), job
        layout, axis = job.layout, job.layout.axis
        self._heights, self._widths = (c for i, c in enumerate(image.chunks) if i != axis)
        self._depths = (1,) if axis is None else image.chunks[axis]
        self._tops, self._lefts, self._fronts = (
            [0, *itertools.accumulate(sizes)]
            for sizes in (self._heights, self._widths, self._depths)
        )
        #: The chunks along the channel axis that each chain takes.
        self.groups = [[i] for i in range(len(self._depths))]
        if layout.is_color:
            self.groups = [list(range(len(self._depths)))]

        empty, _ = layout.allocate(0, 0, 0)
        self._result_axis = None if empty.ndim == 2 else 2 if axis is None else axis
        depths = (3,) if axis is None else self._depths
        self.chunks = _arrange(depths, self._heights, self._widths, self._result_axis)
        self.dtype, self._input_dtype = empty.dtype, image.dtype
        self.meta = np.empty((0,) * empty.ndim, empty.dtype)

        depth = sum(self._depths) if layout.is_color else max(self._depths)
        self.ahead = bands_ahead(
            depth * max(self._heights) * self._lefts[-1] * image.dtype.itemsize
        )
        # The pickle holds all the method's tables, and the key of its random values.
        self.token = tokenize(image, pickle.dumps(job), self.ahead)
        self.name = f"halftone-{self.token}"
        self._job_key = f"halftone_job-{self.token}"
        self.graph: Graph = {self._job_key: DataNode(self._job_key, job)}

    def empty(self) -> Any:
        """Return a Dask array with the result's chunks and dtype."""
        shape = tuple(map(sum, self.chunks))
        return da.empty(shape, dtype=self.dtype, chunks=self.chunks)

    def add_chain(self, group: list[int]) -> list[Any]:
        """Add the tasks for some planes, and return the keys of their steps from the top down."""
        job, steps, state = self._job, [], None
        count = len(self._heights)
        for i, height in enumerate(self._heights):
            step = None
            if height:
                above = list(self._add_context(group, i, range(i - 1, -1, -1)))[::-1]
                below = list(self._add_context(group, i, range(i + 1, count)))
                bands = List(*above, self._band(group, i), *below)
                top, bottom = self._tops[i : i + 2]
                margins = min(job.context, top), min(job.context, self._tops[-1] - bottom)
                place = Place(top, self._fronts[group[0]], *margins)
                arguments = TaskRef(self._job_key), bands, place, state
                step = self._add("step", (group[0], i), _step, *arguments)
                steps.append(step.key)
                if job.carries_state:
                    state = self._add("state", (group[0], i), operator.getitem, step, 1)
            self._add_results(step, group, i)
        return steps

    def _add(
        self, kind: str, index: tuple[int, ...], function: Callable[..., Any], *arguments: Any
    ) -> Any:
        key: Any = (f"halftone_{kind}-{self.token}" if kind else self.name, *index)
        self.graph[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def _band(self, group: list[int], i: int) -> Task:
        """Return a part of a task that gives a `Band`. It copies nothing until that task runs."""
        axis = self._job.layout.axis
        chunks = [
            TaskRef(functools.reduce(operator.getitem, _arrange(plane, i, j, axis), self._keys))
            for plane, j in itertools.product(group, range(len(self._widths)))
        ]
        sizes = [self._depths[plane] for plane in group], self._heights[i], self._widths
        return Task(None, _check_band, List(*chunks), *sizes, axis, self._input_dtype)

    def _add_context(self, group: list[int], i: int, others: Iterable[int]) -> Iterator[Any]:
        """Yield the rows next to band `i` that it reads, as tasks: a band may be far away."""
        missing = self._job.context
        for other in others:
            if missing == 0:
                return
            if rows := min(missing, self._heights[other]):
                part = slice(-rows, None) if other < i else slice(rows)
                yield self._add("edge", (group[0], other, i), _rows, self._band(group, other), part)
                missing -= rows

    def _add_results(self, step: Any, group: list[int], i: int) -> None:
        axis = self._result_axis
        fronts = [0, 3] if self._job.layout.axis is None else self._fronts
        for plane, j in itertools.product([0] if axis is None else group, range(len(self._widths))):
            index = _arrange(plane, i, j, axis)
            if step is None:
                shape = tuple(sizes[n] for sizes, n in zip(self.chunks, index, strict=True))
                self._add("", index, np.empty, shape, self.dtype)
            else:
                planes = slice(*(front - fronts[group[0]] for front in fronts[plane : plane + 2]))
                part = _arrange(planes, slice(None), slice(*self._lefts[j : j + 2]), axis)
                self._add("", index, _result, step, part)


def _arrange(planes: Any, rows: Any, columns: Any, axis: int | None) -> tuple[Any, ...]:
    """Return one item for each axis of an image that has its channels on `axis`."""
    return (
        (rows, columns)
        if axis is None
        else (*(rows, columns)[:axis], planes, *(rows, columns)[axis:])
    )


def _check_band(
    chunks: list[Any],
    depths: list[int],
    height: int,
    widths: tuple[int, ...],
    axis: int | None,
    dtype: np.dtype[Any],
) -> Band:
    arrays = []
    for chunk, (depth, width) in zip(chunks, itertools.product(depths, widths), strict=True):
        array, shape = as_array(chunk), _arrange(depth, height, width, axis)
        if (array.dtype.name, array.shape) != (dtype.name, shape):
            raise ValueError(
                f"A chunk is {array.dtype.name} of shape {array.shape}, but its array declares "
                f"{dtype.name} of shape {shape}. Give map_blocks the right dtype and chunks."
            )
        arrays.append(array[None] if axis is None else np.moveaxis(array, axis, 0))
    return [arrays[i : i + len(widths)] for i in range(0, len(arrays), len(widths))]


def _rows(band: Band, part: slice) -> Band:
    # Joining copies the rows. A view would keep the whole band in memory.
    return [[np.concatenate([chunk[:, part] for chunk in chunks], axis=2)] for chunks in band]


def _step(job: Job, bands: list[Band], place: Place, state: State) -> tuple[Array, State]:
    if len(bands) == len(bands[0]) == len(bands[0][0]) == 1:
        block = bands[0][0][0]
    else:
        block = np.block([list(planes) for planes in zip(*bands, strict=True)])
    block = block[0] if job.layout.axis is None else np.moveaxis(block, 0, job.layout.axis)
    return job(block, place, copy.deepcopy(state))  # a task may run again with the same state


def _result(step: tuple[Array, State], part: tuple[slice, ...]) -> Array:
    chunk = step[0][part]
    return chunk if chunk.size == step[0].size else chunk.copy()
