"""A kernel with the threshold and the scan that it was designed for."""

import dataclasses
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from .. import kernels
from .._shared._checks import check_name
from ..thresholds import _as_threshold, _Threshold, _ThresholdObject

Kernel: TypeAlias = (
    kernels.Fixed | kernels.ToneDependent | kernels.Gradient | kernels.EdgeDirected | kernels.Matrix
)
Scan: TypeAlias = Literal["raster", "serpentine", "serpentine2"]

#: After how many rows each scan turns round.
TURN_EVERY = {"raster": 0, "serpentine": 1, "serpentine2": 2}


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Filter:
    """A kernel with its threshold and scan, as the trainers return it.

    Pass it to `skhalftone.diffuse` in place of a kernel. A `threshold` or `scan` given there
    replaces the filter's own.

    Parameters
    ----------
    kernel : str, 2-D array_like or object from `skhalftone.kernels`
        As in `skhalftone.diffuse`. A tuple of kernel objects has one for each channel.
    threshold : float, 2-D array_like or object from `skhalftone.thresholds`, optional
        As in `skhalftone.diffuse`. A tuple of threshold objects has one for each channel.
    scan : {"raster", "serpentine", "serpentine2"}, optional
        As in `skhalftone.diffuse`.

    Examples
    --------
    >>> import skhalftone as skh
    >>> mine = skh.design.Filter("sierra_lite", threshold=0.4, scan="serpentine")
    >>> skh.diffuse([[0.45, 0.45]], mine)
    array([[ True, False]])
    """

    kernel: Kernel | tuple[Kernel, ...]
    threshold: _Threshold | tuple[_Threshold, ...]
    scan: Scan

    def __init__(
        self,
        kernel: str | ArrayLike | Kernel | tuple[Kernel, ...],
        *,
        threshold: ArrayLike | _Threshold | tuple[_Threshold, ...] = 0.5,
        scan: Scan = "raster",
    ) -> None:
        if not _is_tuple_of(kernel, Kernel):
            kernel = _as_kernel(kernel)
        if not _is_tuple_of(threshold, _ThresholdObject):
            threshold = _as_threshold(threshold)
        counts = {len(part) for part in (kernel, threshold) if isinstance(part, tuple)}
        if len(counts) > 1:
            raise ValueError("There are not as many kernels as thresholds. Give each channel one.")
        vars(self).update(
            kernel=kernel, threshold=threshold, scan=check_name(scan, TURN_EVERY, "scan")
        )


def channel_parts(whole: Filter) -> list[tuple[Kernel, _Threshold]]:
    """Return the kernel and threshold of each channel, or one pair that serves them all."""
    if not isinstance(whole.kernel, tuple) and not isinstance(whole.threshold, tuple):
        return [(whole.kernel, whole.threshold)]
    parts = [
        part if isinstance(part, tuple) else (part,) for part in (whole.kernel, whole.threshold)
    ]
    count = max(map(len, parts))
    return list(zip(*(part * (count // len(part)) for part in parts), strict=True))


def takes_rgb(whole: Filter) -> bool:
    """Return whether the filter mixes red, green and blue, or has a part for each."""
    parts = channel_parts(whole)
    return len(parts) == 3 or isinstance(parts[0][0], kernels.Matrix)


def _is_tuple_of(value: object, kind: Any) -> bool:
    return isinstance(value, tuple) and bool(value) and all(isinstance(v, kind) for v in value)


def _as_kernel(kernel: Any) -> Kernel:
    if isinstance(kernel, Kernel):
        return kernel
    return kernels.get(kernel) if isinstance(kernel, str) else kernels.Fixed(kernel)
