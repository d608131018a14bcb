"""The engine's public face."""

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
    strength = check_number(strength, "strength", 0, 1)
    whole = kernel if isinstance(kernel, Filter) else Filter(kernel)
    if threshold is not None or scan is not None:
        whole = Filter(
            whole.kernel,
            threshold=whole.threshold if threshold is None else threshold,
            scan=whole.scan if scan is None else scan,
        )
    parts = channel_parts(whole)
    mixes_channels = any(isinstance(each, kernels.Matrix) for each, _ in parts)
    if len(parts) > 1:
        if palette is not None or mixes_channels:
            raise ValueError(
                "A filter for each channel takes the channels one by one, but a palette or a "
                "matrix kernel takes them as one colour. Use levels, or a single filter."
            )
        channel_axis = -1 if channel_axis is None else channel_axis

    def make_job(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Diffuser:
        if len(parts) > 1 and len(shape) != 3:
            raise _channel_error(len(parts), shape)
        target = make_target(dtype, levels=levels, palette=palette, linear=linear, output=output)
        layout = Layout.of(shape, channel_axis, target, mixes_channels)
        if len(parts) > 1 and shape[layout.axis or 0] != len(parts):
            raise _channel_error(len(parts), shape)
        plans = [make_plan(*pair, error, whole.scan, target, match, strength) for pair in parts]
        return Diffuser(layout, plans, rng, workers)

    color = palette is not None or channel_axis is not None or mixes_channels
    return run(image, make_job, color=color)


def _channel_error(count: int, shape: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"This filter is for an image with {count} channels, not one of shape {shape}. Name their "
        "axis in channel_axis, or make RGB with skimage.color.gray2rgb or rgba2rgb."
    )
