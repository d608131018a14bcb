"""A kernel as lists of taps."""

import functools
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ..._filter import Kernel

#: The receiver is `down` rows below the sender and `ahead` pixels past it, in the sender's scan.
TAP = np.dtype([("trace", "i4"), ("down", "i4"), ("ahead", "i4"), ("weight", "f4")])

Taps: TypeAlias = NDArray[Any]

#: For kernels with negative weights, in gaps between levels. A tighter one loses faint tones.
_ERROR_BOUND = 1.5


class KernelTables(NamedTuple):
    """A fixed kernel has one trace per channel, the error. A varying one has one per tap."""

    kind: str
    taps: list[Taps]  #: for each channel, in the order in which their senders are visited
    traces: int
    tone_weights: NDArray[np.float32] | None = None  #: (256, taps)
    edge_threshold: float = 0
    noise_threshold: float = 0  #: 0 if no random weights are mixed in
    handed_on: float = 1  #: scales the gradient kernel's weights
    error_bound: float = 0  #: 0 for none
    is_edge_directed: bool = False  #: whether a gradient kernel has that rule, not Kim and Chien's


def kernel_tables(kernel: Kernel, channels: int, strength: float, gap: float) -> KernelTables:
    """Return the tables that hand on `strength` of the error. Levels lie up to `gap` apart."""
    tables = _whole_tables(kernel, channels)
    if isinstance(kernel, kernels.Fixed) and (kernel.weights < 0).any():
        tables = tables._replace(error_bound=_ERROR_BOUND * gap)
    if strength == 1:
        return tables
    if tables.kind == "gradient":
        return tables._replace(handed_on=strength)
    if tables.tone_weights is not None:
        return tables._replace(tone_weights=tables.tone_weights * np.float32(strength))
    taps = [each.copy() for each in tables.taps]
    for each in taps:
        each["weight"] *= np.float32(strength)
    return tables._replace(taps=taps)


@functools.lru_cache(maxsize=32)
def _whole_tables(kernel: Kernel, channels: int) -> KernelTables:
    if isinstance(kernel, kernels.Fixed):
        taps = [window_taps(kernel.weights, channel) for channel in range(channels)]
        return KernelTables("fixed", taps, channels)
    if isinstance(kernel, kernels.Matrix):
        return KernelTables("fixed", [_matrix_taps(kernel.weights, to) for to in range(3)], 3)

    if isinstance(kernel, kernels.Gradient | kernels.EdgeDirected):
        weights = kernels.get("floyd_steinberg").weights[None]
    else:
        weights = kernel.weights
    places = window_taps(weights.max(axis=0), 0)
    count = len(places)
    taps = [places.copy() for _ in range(channels)]
    for channel, each in enumerate(taps):
        each["trace"], each["weight"] = channel * count + np.arange(count), 1
    if isinstance(kernel, kernels.Gradient):
        noise = kernel.noise_threshold * kernel.randomize
        return KernelTables("gradient", taps, channels * count, None, kernel.edge_threshold, noise)
    if isinstance(kernel, kernels.EdgeDirected):
        edge = kernel.edge_threshold
        return KernelTables("gradient", taps, channels * count, None, edge, is_edge_directed=True)
    table = _at(np.moveaxis(weights, 0, -1), places).T.astype(np.float32)
    return KernelTables("tone", taps, channels * count, table)


def window_taps(weights: NDArray[Any], trace: int) -> Taps:
    """Return the taps of a causal window. The last is always from the previous pixel."""
    rows, columns = np.nonzero(weights)
    down, ahead = rows - weights.shape[0] // 2, columns - weights.shape[1] // 2
    places = {(0, 1), *zip(down.tolist(), ahead.tolist(), strict=True)}
    taps = np.array([(trace, *place, 0) for place in sorted(places, reverse=True)], TAP)
    taps["weight"] = _at(weights, taps)
    return taps


def _matrix_taps(weights: NDArray[np.float64], to: int) -> Taps:
    taps = np.concatenate([window_taps(weights[:, :, to, trace], trace) for trace in range(3)])
    return taps[np.lexsort((taps["trace"], -taps["ahead"], -taps["down"]))]


def _at(windows: NDArray[Any], taps: Taps) -> NDArray[Any]:
    """Return the entries of the first two axes at the taps. A single column has no next pixel."""
    padded = np.concatenate([windows, np.zeros_like(windows[:, :1])], axis=1)
    return padded[taps["down"] + windows.shape[0] // 2, taps["ahead"] + windows.shape[1] // 2]
