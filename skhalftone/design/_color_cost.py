"""The colour error that the colour trainers minimise."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._models._vision import RGB_TO_YYCXCZ, Model, color_response, half_weights


class ColorView:
    """The eye of `metrics.color_error`, for pictures of one shape."""

    def __init__(
        self,
        shape: tuple[int, int],
        model: Model,
        dpi: float,
        distance: float,
        luminance_weight: float,
    ) -> None:
        view = {"dpi": dpi, "distance": distance, "luminance_weight": luminance_weight}
        self._gain = lambda shape: color_response(shape, model, half=True, **view)
        weights = np.moveaxis(self._gain(shape), -1, 0) ** 2 * half_weights(shape[1])
        self._weights = (weights / np.prod(shape) ** 2).astype(np.float32)

    def decibels(self, errors: NDArray[np.float32]) -> float:
        """Return the colour error in dB, from the errors of red, green and blue on a first axis."""
        opponent = np.tensordot(RGB_TO_YYCXCZ.astype(np.float32), errors, 1)
        return float(10 * np.log10(np.vdot(np.abs(fft.rfft2(opponent)) ** 2, self._weights)))

    def settings(self, side: int) -> dict[str, Any]:
        """Return what a checkpoint knows the view by: its gains, as a model may be a function."""
        totals = self._gain((side, side)).sum(axis=(0, 1))
        return {"vision model": [f"{total:.5g}" for total in totals]}
