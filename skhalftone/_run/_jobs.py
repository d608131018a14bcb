"""A method bound to one kind of image, working on a band of rows at a time.

Whole images, streams and Dask arrays all drive a `Job`, which is why they give the same dots.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._image._color_images import check_color_axis, color_last
from .._image._images import check_channel_axis
from .._targets import Target

Array: TypeAlias = NDArray[Any]

#: What a job carries from one band to the next: an array for each plane, or None at the top.
State: TypeAlias = list[Array] | None


class Place(NamedTuple):
    """Where a block lies in the image."""

    first_row: int = 0  #: of the rows to halftone
    first_plane: int = 0
    above: int = 0  #: rows at the top of the block that are only there to be read
    below: int = 0


@dataclass(frozen=True)
class Layout:
    """How an image's axes map to planes of (rows, columns, channels)."""

    axis: int | None  #: of the input's channels
    is_color: bool  #: whether those are one colour, and so one plane
    target: Target

    @classmethod
    def of(
        cls,
        shape: tuple[int, ...],
        channel_axis: int | None,
        target: Target,
        is_color: bool = False,
    ) -> "Layout":
        is_color = is_color or target.is_palette
        check_axis = check_color_axis if is_color else check_channel_axis
        return cls(check_axis(shape, channel_axis), is_color, target)

    @property
    def row_axis(self) -> int:
        return 1 if self.axis == 0 else 0

    def planes(self, array: Array) -> Array:
        """Return a view of shape (planes, rows, columns, channels)."""
        if self.is_color:
            return color_last(array, self.axis)[None]
        return (array[None] if self.axis is None else np.moveaxis(array, self.axis, 0))[..., None]

    def allocate(self, planes: int, rows: int, columns: int) -> tuple[Array, Array]:
        """Return an empty result, and a view of it as `planes` returns one."""
        stored = self.target.stored
        if not self.is_color:
            shape = [rows, columns]
            if self.axis is not None:
                shape.insert(self.axis, planes)
            result = np.empty(shape, stored.dtype)
            return result, self.planes(result)
        if self.target.is_palette and stored.ndim == 1:
            result = np.empty((rows, columns), stored.dtype)
            return result, result[None, :, :, None]
        colors = np.empty((rows, columns, 3), stored.dtype)  # a colour is stored in one piece
        return np.moveaxis(colors, -1, -1 if self.axis is None else self.axis), colors[None]


class Job:
    """A job can be pickled, and a call changes nothing but the state that it is given."""

    layout: Layout
    context = 0  #: how many rows above and below its own a pixel reads
    carries_state = False

    def __call__(
        self, block: Array, place: Place | None = None, state: State = None
    ) -> tuple[Array, State]:
        """Return the result for a block of whole rows, and the state for the block below."""
        place = place or Place()
        planes = self.layout.planes(block)
        count, rows, columns, _ = planes.shape
        result, results = self.layout.allocate(count, rows - place.above - place.below, columns)
        return result, self.fill(planes, results, place, state) if result.size else state

    def whole(self, image: Array) -> Array:
        """Return the result for a whole image."""
        return self(image)[0]

    def fill(self, planes: Array, results: Array, place: Place, state: State) -> State:
        """Halftone `planes` into `results`, and return the state after them."""
        raise NotImplementedError
