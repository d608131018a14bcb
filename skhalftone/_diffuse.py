"""The engine's public face."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import kernels
from ._engine._causal import Diffuser
from ._engine._plan import Match, make_plan
from ._engine._plan.error import ErrorModel
from ._filter import Filter, Kernel, Scan, channel_parts
from ._run import run
from ._run._jobs import Layout
from ._shared._checks import Seed, check_number
from ._shared._docs import shared_docs
from ._targets import Levels, Output, Palette, make_target
from .thresholds import _Threshold


@shared_docs
def diffuse(
    image: Any,
    kernel: str | ArrayLike | Kernel | Filter = "floyd_steinberg",
    *,
    threshold: ArrayLike | _Threshold | None = None,
    error: ErrorModel = None,
    scan: Scan | None = None,
    strength: float = 1,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by error diffusion, with any kernel, threshold and error model.

    Each pixel's value is its input plus shares of earlier pixels' errors. A value at or above its
    threshold is white. Error that leaves the image is dropped.

    Parameters
    ----------
    {image}
    kernel : str, 2-D array_like, object from `skhalftone.kernels` or `~design.Filter`, optional
        Where the error goes: one of `skhalftone.kernels.names`, or an odd-sized array of weights
        centred on the current pixel. A filter brings its own threshold and scan.
    threshold : float, 2-D array_like or object from `skhalftone.thresholds`, optional
        The fraction of the way from one level to the next at which a value takes the upper one.
        An array is tiled from the top left. The default is the filter's own, or else 0.5.
    error : object from `skhalftone.error_models`, optional
        What a pixel hands on. The default is its value less its output.
    {options}

    {returns}

    See Also
    --------
    halftone : Any method by name.

    References
    ----------
    .. [1] R. W. Floyd and L. Steinberg, "An adaptive algorithm for spatial greyscale",
           Proc. SID 17(2), 1976.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> skh.diffuse(np.full((2, 4), 0.5)).astype(int)
    array([[1, 0, 1, 0],
           [0, 1, 0, 1]])
    >>> skh.diffuse(np.full((1, 3), 110, np.uint8), [[0, 0, 1]], levels=[0, 80, 170])
    array([[ 80, 170,  80]], dtype=uint8)
    """
    given: tuple[Any, ...] = (kernel, threshold, error, scan, strength)
    given += (levels, palette, match, linear, channel_axis, output, workers)
    # On a small image, checking and planning would take longer than the dots.
    is_plain = palette is None and _PLAIN.issuperset(map(type, given))
    setup = _kept_setup(*given) if is_plain else _Setup(*given)
    return run(image, functools.partial(setup.job, rng), color=setup.takes_color)


class _Setup:
    """The checked arguments of `diffuse`."""

    def __init__(
        self,
        kernel: Any,
        threshold: Any,
        error: ErrorModel,
        scan: Scan | None,
        strength: float,
        levels: Levels,
        palette: Palette,
        match: Match,
        linear: bool,
        channel_axis: int | None,
        output: Output,
        workers: int | None,
    ) -> None:
        whole = kernel if isinstance(kernel, Filter) else Filter(kernel)
        whole = Filter(
            whole.kernel,
            threshold=whole.threshold if threshold is None else threshold,
            scan=whole.scan if scan is None else scan,
        )
        self._parts = channel_parts(whole)
        self._mixes_channels = any(isinstance(each, kernels.Matrix) for each, _ in self._parts)
        if len(self._parts) > 1:
            if palette is not None or self._mixes_channels:
                raise ValueError(
                    "A filter for each channel takes the channels one by one, but a palette or a "
                    "matrix kernel takes them as one colour. Use levels, or a single filter."
                )
            channel_axis = -1 if channel_axis is None else channel_axis
        self.takes_color = palette is not None or channel_axis is not None or self._mixes_channels
        self._axis, self._workers = channel_axis, workers
        self._target = functools.partial(
            make_target, levels=levels, palette=palette, linear=linear, output=output
        )
        strength = check_number(strength, "strength", 0, 1)
        self._plan = functools.partial(
            make_plan, error=error, scan=whole.scan, match=match, strength=strength
        )
        self._latest: tuple[object, Diffuser] | None = None

    def job(self, rng: Seed, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Diffuser:
        latest, count = self._latest, len(self._parts)
        if latest and latest[0] == (shape, dtype) and not latest[1].is_random:
            return latest[1]
        if count > 1 and len(shape) != 3:
            raise _channel_error(count, shape)
        target = self._target(dtype)
        layout = Layout.of(shape, self._axis, target, self._mixes_channels)
        if count > 1 and shape[layout.axis or 0] != count:
            raise _channel_error(count, shape)
        plans = [self._plan(*pair, target=target) for pair in self._parts]
        job = Diffuser(layout, plans, rng, self._workers)
        self._latest = (shape, dtype), job
        return job


#: Arguments of these types cannot change between calls.
_PLAIN = frozenset([type(None), bool, int, float, str, Filter])
_kept_setup = functools.lru_cache(maxsize=8, typed=True)(_Setup)


def _channel_error(count: int, shape: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"This filter is for an image with {count} channels, not one of shape {shape}. Name their "
        "axis in channel_axis, or make RGB with skimage.color.gray2rgb or rgba2rgb."
    )
