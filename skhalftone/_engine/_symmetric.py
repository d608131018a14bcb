"""The job that drives the engine's symmetric traversal. It takes only whole images."""

import enum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _ed
from .._filter import Filter, Kernel
from .._image._images import as_samples
from .._run._jobs import Array, Job, Layout, Place, State
from .._shared import _weights
from .._shared._checks import Seed, check_values
from .._shared._threads import call_each, check_workers
from ._backends import current_backend
from ._causal import draw_key, plane_key
from ._orders import check_order, flat_order
from ._plan import Plan

_DEFAULT_KERNEL = np.array([[1, 3, 1], [3, 0, 3], [1, 3, 1]]) / 16


class Sharing(enum.IntEnum):
    """How a pixel's error reaches its unfinished neighbours."""

    GATHER_AND_SCATTER = 0  #: by the weights as they are, once when it is made and once on use
    WHOLE = 1  #: in proportion to their weights; if there are none, to the nearest pixels beyond
    WHOLE_OR_DROP = 2  #: likewise; if there are none, it is lost


class SymmetricDiffuser(Job):
    """The kernel of `plan` is not used: `kernel` takes its place."""

    def __init__(
        self,
        layout: Layout,
        plan: Plan,
        kernel: ArrayLike | None,
        order: str | ArrayLike,
        sharing: Sharing,
        rng: Seed,
        workers: int | None,
    ) -> None:
        if plan.error.is_printer or len(plan.threshold.feedback):
            raise ValueError(
                "Printer models and feedback need a scan direction, which the symmetric method "
                "lacks. Use them with skhalftone.diffuse."
            )
        self.layout, self._plan, self._kernel = layout, plan, _check_kernel(kernel)
        self._order, self._sharing = order, sharing
        self._key, self._workers = draw_key(rng), check_workers(workers)

    def fill(self, planes: Array, results: Array, place: Place, state: State) -> State:
        order = check_order(self._order, planes.shape[1:3])

        def diffuse_plane(number: int) -> None:
            source, key = as_samples(planes[number]), plane_key(self._key, number)
            visit = (self._kernel, flat_order(order, source, key), self._sharing, key)
            if not _ed.symmetric(self._plan, current_backend(), source, results[number], *visit):
                check_values(source)

        call_each(diffuse_plane, len(planes), self._workers)
        return None


def _check_kernel(kernel: Any) -> NDArray[np.float64]:
    if kernel is None:
        return _DEFAULT_KERNEL
    remedy = "Pass an array such as np.array([[1, 3, 1], [3, 0, 3], [1, 3, 1]]) / 16."
    if isinstance(kernel, str | Kernel | Filter):
        raise ValueError(f"This kernel needs a scan direction, which this method lacks. {remedy}")
    weights = _weights.frozen_floats(kernel, "The kernel")
    _weights.check_window(weights.shape, "The kernel")
    _weights.check_shares(weights, "The kernel")
    if weights.flat[weights.size // 2] or not np.allclose(weights, weights[::-1, ::-1]):
        raise ValueError(f"The kernel must be symmetric about a centre of 0. {remedy}")
    if not weights.any():
        raise ValueError(f"The kernel has no weight, so the error has nowhere to go. {remedy}")
    return weights
