"""Running a job on whatever the user passed: an array, a stream of blocks or a Dask array."""

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._image._images import as_array, as_whole_image, check_dtype
from ._jobs import Job
from ._stream import Stream, run_stream

#: Takes the shape and dtype of the image, or of its first block.
MakeJob: TypeAlias = Callable[[tuple[int, ...], np.dtype[Any]], Job]


def run(image: Any, make_job: MakeJob, *, color: bool) -> Any:
    """Return the halftone, as the same kind of thing. Pillow images stay RGB if `color`."""
    if isinstance(image, Stream):
        return run_stream((as_array(block, color=color) for block in image.blocks), make_job)
    if is_dask_array(image):
        from ._dask import run_lazily

        check_dtype(image.dtype)
        return run_lazily(image, make_job(image.shape, image.dtype))
    array = as_whole_image(image, color=color)
    return make_job(array.shape, array.dtype).whole(array)


def is_dask_array(image: object) -> bool:
    """Return whether `image` is a Dask array, without loading Dask to find out."""
    dask_array = sys.modules.get("dask.array")
    return dask_array is not None and isinstance(image, dask_array.Array)
