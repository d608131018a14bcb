"""Keeping Dask from reading far ahead of a chain of bands.

Only one band of a chain can be halftoned at a time. Left alone, the idle threads would load all
the others, and so the whole image. The input's tasks are therefore copied, each copy waiting for
a band some way above the first that needs it.
"""

import itertools
from collections.abc import Iterator
from typing import Any, TypeAlias

import dask
from dask.base import clone_key
from dask.task_spec import DataNode, Task, TaskRef
from dask.utils import parse_bytes

Graph: TypeAlias = dict[Any, Any]


def bands_ahead(band_bytes: int) -> int:
    """Return how many bands may be loaded at once: what fits in Dask's usual chunk, or two."""
    return max(parse_bytes(dask.config.get("array.chunk-size")) // max(band_bytes, 1), 2)


def paced(tasks: Graph, image: Any, chains: list[list[Any]], ahead: int) -> Graph | None:
    """Return one graph of `tasks` and the image's own, or None to use both as they are.

    A chain lists the keys of the steps that follow one another.
    """
    if len(chains[0]) <= ahead or any(layer.annotations for layer in image.dask.layers.values()):
        return None  # annotations, such as the workers to use, would not follow the copies
    with dask.config.set({"optimization.fuse.active": True}):  # which leaves only graph nodes
        inputs = dict(image.__dask_optimize__(image.dask, image.__dask_keys__()))
    if any(node.block_fusion for node in inputs.values()):
        return None  # a cluster knows the tasks of a peer-to-peer rechunk by their keys

    graph = inputs | tasks
    seen: set[Any] = set()
    waits: dict[Any, Any] = {}  # the signal that each of the input's tasks waits for
    result: Graph = {}
    for row, chain in itertools.product(range(len(chains[0])), chains):
        needed = [key for key in _unseen(graph, chain[row], seen) if key in inputs]
        if row >= ahead:
            name, *index = earlier = chain[row - ahead]
            signal = (f"after_{name}", *index)  # empty, so that a cluster need not move the step
            result[signal] = Task(signal, _first, None, TaskRef(earlier))
            waits |= {key: signal for key in needed if not isinstance(inputs[key], DataNode)}

    copies = {key: clone_key(key, signal) for key, signal in waits.items()}
    for key in seen | tasks.keys():
        new_key = copies.get(key, key)
        node = graph[key].substitute(copies, key=new_key)
        result[new_key] = Task(new_key, _first, node, TaskRef(waits[key])) if key in waits else node
    return result


def _unseen(graph: Graph, start: Any, seen: set[Any]) -> Iterator[Any]:
    """Yield `start` and all that it depends on, less what is in `seen`, and add them to it."""
    stack = [start]
    while stack:
        key = stack.pop()
        if key in graph and key not in seen:  # a future is not in the graph
            seen.add(key)
            stack.extend(graph[key].dependencies)
            yield key


def _first(value: Any, _: object) -> Any:
    return value
