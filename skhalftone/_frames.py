"""Animations whose dots stand still wherever the picture does."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._halftone import MethodChoice, find_method, halftone
from ._image._images import as_array, as_samples, is_pillow_image
from ._registry import DEFAULT_METHOD

#: Motion is looked for in squares of this side.
_BLOCK = 8
#: A square has moved if its mean, or one pixel of it, has changed by more 8-bit grays than this.
_MEAN_CHANGE, _PIXEL_CHANGE = 0.8, 16
#: How many squares further a smaller change counts too.
_SPREAD = 6


def halftone_frames(
    frames: Iterable[Any], method: MethodChoice = DEFAULT_METHOD, **options: Any
) -> Iterator[NDArray[Any]]:
    """Halftone an animation, so that the dots stand still wherever the picture does.

    Halftoned one by one, frames flicker all over, since a change anywhere moves every later dot.
    Here only the parts that have changed get new dots. That is calmer to watch, makes a smaller
    GIF, and lets e-paper refresh only a part of its panel.

    Parameters
    ----------
    frames : iterable of array_like or of Pillow images
        The frames in order, all of one shape and dtype. They are read one at a time.
    method : str, `~design.Filter` or path-like, optional
        As in `halftone`.
    **options
        The other arguments of `halftone`.

    Returns
    -------
    halftones : iterator of ndarray
        One for each frame. The first is that of `halftone`.

    Notes
    -----
    A square of 8 x 8 pixels has changed once its mean differs by 0.8 of 255 grays from the frame
    that its dots were made for, or one of its pixels by more than 16. So a slow fade is followed,
    and faint noise is not. Denoise a video whose noise is above about one gray.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> before = data.camera()
    >>> after = before.copy()
    >>> after[:40, :40] = 0
    >>> first, second = skh.halftone_frames([before, after])
    >>> np.array_equal(first[64:], second[64:])
    True
    """
    if is_pillow_image(frames) or getattr(frames, "ndim", None) == 2:
        raise ValueError(
            "frames must yield pictures, but this is a single one. Pass it to halftone, or pass "
            "PIL.ImageSequence.Iterator(image) for an animated Pillow image."
        )
    takes_color = find_method(method)[1].color or any(
        options.get(name) is not None for name in ("palette", "channel_axis")
    )
    return _steady((as_array(frame, color=takes_color) for frame in frames), method, options)


def _steady(
    frames: Iterator[NDArray[Any]], method: MethodChoice, options: dict[str, Any]
) -> Iterator[NDArray[Any]]:
    first = next(frames, None)
    if first is None:
        return
    dots = halftone(first, method, **options)
    axis = -1 if options.get("channel_axis") is None else options["channel_axis"]

    def channels_last(array: NDArray[Any]) -> NDArray[Any]:
        return array[..., None] if array.ndim == 2 else np.moveaxis(array, axis, -1)

    kind = (first.shape, first.dtype)
    shown = channels_last(as_samples(first)).copy()  # what each dot was made for
    del first
    yield dots.copy()
    for number, frame in enumerate(frames, 1):
        if (frame.shape, frame.dtype) != kind:
            raise ValueError(
                f"Frame {number} is {frame.dtype} of shape {frame.shape}, but the first was "
                f"{kind[1]} of shape {kind[0]}. Resize or convert the frames so that all are alike."
            )
        samples = channels_last(as_samples(frame))
        moved = _moved(samples, shown)
        if moved.any():
            new = halftone(frame, method, **options)
            np.copyto(channels_last(dots), channels_last(new), where=moved)
            np.copyto(shown, samples, where=moved)
        yield dots.copy()


def _moved(new: NDArray[Any], old: NDArray[Any]) -> NDArray[np.bool_]:
    """Return (rows, columns, 1): the squares that have changed, and those around them."""
    rows, columns, _ = new.shape
    gray = 1 / 255 if new.dtype.kind == "f" else np.iinfo(new.dtype).max / 255
    if rows % _BLOCK or columns % _BLOCK:
        margins = ((0, -rows % _BLOCK), (0, -columns % _BLOCK), (0, 0))
        new, old = np.pad(new, margins), np.pad(old, margins)
    wide = np.int16 if new.itemsize == 1 else np.float32
    change = np.subtract(new, old, dtype=wide)
    drift = _over_blocks(np.add, change) / np.float32(gray * _BLOCK**2)
    jump = _over_blocks(np.maximum, np.abs(change, out=change))
    # Put this way round, NaN counts as motion, and so reaches the check in `halftone`.
    blocks = ~((np.abs(drift) <= _MEAN_CHANGE) & (jump <= gray * _PIXEL_CHANGE)).all(axis=-1)
    # Where old dots meet new ones, the grain is coarser. So that a fade leaves no patchwork,
    # motion spreads through the areas that have begun to change.
    nearby = _with_neighbours(np.where(blocks[..., None], 0, drift)) / 9
    fading = (np.abs(nearby) > _MEAN_CHANGE / 4).any(axis=-1)
    for _ in range(_SPREAD if (fading & ~blocks).any() else 0):
        blocks |= _with_neighbours(blocks) & fading
    return _with_neighbours(blocks).repeat(_BLOCK, 1).repeat(_BLOCK, 0)[:rows, :columns, None]


def _with_neighbours(blocks: NDArray[Any]) -> NDArray[Any]:
    """Return the sums over 3 x 3 squares. For booleans, that is whether any is true."""
    for _ in range(2):
        sums = blocks.copy()
        sums[1:] += blocks[:-1]
        sums[:-1] += blocks[1:]
        blocks = sums.swapaxes(0, 1)
    return blocks


def _over_blocks(combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """Reduce each square. NumPy is fast at that only across rows, so the columns are turned."""
    for _ in range(2):
        bands = values.reshape(len(values) // _BLOCK, _BLOCK, *values.shape[1:])
        values = np.ascontiguousarray(combine.reduce(bands, 1, values.dtype).swapaxes(0, 1))
    return values
