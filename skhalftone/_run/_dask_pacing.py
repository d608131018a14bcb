"""Keeping Dask from reading a stored image far ahead of a chain of bands.

Only one band of a chain can be halftoned at a time. Left alone, the idle threads would load all
the others, and so the whole image. Dask cannot hold a task back except by a dependency, and a task
with another dependency is another task. So the reads are copied, and each copy waits for a band
some way above the first that needs it.

A copy runs as well as its original if the user computes the input too. That is harmless only if
it is cheap and gives the same values, so any graph that holds more than the stores and functions
listed here is left as it is.
"""

import itertools
import operator
from collections.abc import Iterator
from typing import Any, TypeAlias

import dask
import numpy as np
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, GraphNode, List, Task, TaskRef
from dask.utils import parse_bytes

Graph: TypeAlias = dict[Any, Any]

#: The packages whose objects are values, stored arrays or locks.
_PLAIN_PACKAGES = {"builtins", "numpy", "zarr", "h5py", "netCDF4", "xarray", "dask", "_thread"}
#: Besides ufuncs and operators, the functions of NumPy and Dask that only read, cut or convert.
_PLAIN_FUNCTIONS = {
    *("getter", "getter_nofancy", "getter_inline", "getitem", "concatenate3", "concatenate_shaped"),
    *("astype", "transpose", "clip", "where", "round", "nan_to_num"),
}


def bands_ahead(band_bytes: int) -> int:
    """Return how many bands may be loaded at once: what fits in Dask's usual chunk, or two."""
    return max(parse_bytes(dask.config.get("array.chunk-size")) // max(band_bytes, 1), 2)


def paced(
    tasks: Graph, image: Any, chains: list[list[Any]], ahead: int, token: str
) -> Graph | None:
    """Return `tasks` with their own copy of the image's reads, or None to use the image as it is.

    A chain lists the keys of the steps that follow one another.
    """
    reads = _plain_reads(image) if len(chains[0]) > ahead else None
    if reads is None:
        return None
    copies = {key: (f"halftone_read-{token}", number) for number, key in enumerate(reads)}
    result = {key: task.substitute(copies, key=key) for key, task in tasks.items()}
    graph = reads | tasks
    seen: set[Any] = set()
    for row, chain in itertools.product(range(len(chains[0])), chains):
        signal = None
        if row >= ahead:
            name, *index = earlier = chain[row - ahead]
            signal = (f"after_{name}", *index)  # empty, so that a cluster need not move the step
            result[signal] = Task(signal, _first, None, TaskRef(earlier))
        needed = [key for key in _unseen(graph, chain[row], seen) if key in reads]
        working = {key for key in needed if isinstance(reads[key], Task)}
        for key in needed:
            node, copy = reads[key], copies[key]
            if isinstance(node, DataNode):
                result[copy] = DataNode(copy, node.value)
                continue
            result[copy] = node.substitute(copies, key=copy)
            if signal and key in working and working.isdisjoint(node.dependencies):
                result[copy] = Task(copy, _first, result[copy], TaskRef(signal))
    return result


def _plain_reads(image: Any) -> Graph | None:
    """Return the image's graph if it does no more than read stored arrays, and else None."""
    graph, stack = image.__dask_graph__(), list(flatten(image.__dask_keys__()))
    if isinstance(graph, HighLevelGraph):
        if any(layer.annotations for layer in graph.layers.values()):
            return None  # such as the workers to use, which would not follow the copies
        graph = graph.cull(set(stack))
    graph = dict(graph)
    reads: Graph = {}
    while stack:
        if (key := stack.pop()) not in reads:
            node = _as_node(key, graph[key]) if key in graph else None  # a future is not in it
            if node is None or not _is_plain(node):
                return None
            reads[key] = node
            stack.extend(sorted(node.dependencies, key=str))  # the same order in every process
    return reads if any(isinstance(node, Task) for node in reads.values()) else None


def _as_node(key: Any, value: Any) -> Any:
    """Return a graph's entry as a node, or None for all but the simplest of old-style tuples."""
    match value:
        case GraphNode():
            return value
        case (function, (str(), *_) as source, tuple() as index) if callable(function):
            return Task(key, function, TaskRef(source), index)
        case (str(), *_):  # another key
            return Task(key, operator.getitem, TaskRef(value), ...)
        case tuple() | list() | str() | TaskRef():
            return None
    return DataNode(key, value)


def _is_plain(value: Any) -> bool:
    match value:
        case DataNode():
            return _is_plain(value.value)
        case List():
            return _is_plain(value.args)
        case Task():
            return _is_plain_function(value.func) and _is_plain(
                [value.args, *value.kwargs.values()]
            )
        case GraphNode():  # an alias
            return True
        case tuple() | list():
            return all(map(_is_plain, value))
    return not callable(value) and _package(type(value)) in _PLAIN_PACKAGES


def _is_plain_function(function: Any) -> bool:
    name = getattr(function, "__name__", "")
    if isinstance(function, np.ufunc):
        return function is getattr(np, name, None)  # not one made of a Python function
    if name in _PLAIN_FUNCTIONS and _package(function) in ("numpy", "dask"):
        return True
    return function is getattr(operator, name, None)


def _package(thing: Any) -> str:
    return str(getattr(thing, "__module__", "")).partition(".")[0]


def _unseen(graph: Graph, start: Any, seen: set[Any]) -> Iterator[Any]:
    """Yield `start` and all that it depends on, less what is in `seen`, and add them to it."""
    stack = [start]
    while stack:
        key = stack.pop()
        if key not in seen:
            seen.add(key)
            stack.extend(graph[key].dependencies)
            yield key


def _first(value: Any, _: object) -> Any:
    return value
