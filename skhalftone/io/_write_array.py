"""From the array or Pillow image that a user wants written to a page of indices."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_array, as_float, is_pillow_image
from .._targets import Levels, Palette, make_target
from .._targets._choices import MAX_CHOICES, parse_palette, unit_values
from ._encoders import Format
from ._page import BLACK_AND_WHITE, Page

#: The modes of Pillow whose samples are the grays or colours themselves.
_PLAIN_MODES = ("1", "L", "RGB", "I", "F")


def make_page(dots: Any, colors: NDArray[np.uint8] | None, format: Format) -> Page:
    """Return a halftone as a page. `colors` are the levels or palette that the user gave."""
    if is_pillow_image(dots) and dots.mode.split(";")[0] not in _PLAIN_MODES:
        return _pillow_page(dots, colors, format)
    array = np.asarray(dots)
    if array is dots or not isinstance(dots, np.ma.MaskedArray):  # np.ma is slow to import
        return _array_page(array, colors, format)
    mask = np.ma.getmaskarray(dots)
    hidden = np.asarray(mask.any(axis=-1)) if array.ndim == 3 else mask
    if format.has_transparency:
        return _transparent_page(array, hidden, colors, format)
    if hidden.any():
        raise ValueError(
            "Masked pixels are written as transparent, which only PNG and GIF can hold. Write one "
            "of those, or give the pixels a value with dots.filled(value)."
        )
    return _array_page(array, colors, format)


def _check_shape(array: NDArray[Any]) -> tuple[int, int]:
    """Return the rows and columns of an array that can be written."""
    if not (array.ndim == 2 or array.shape[2:] == (3,)) or array.size == 0:
        raise ValueError(
            f"A file needs a halftone of shape (rows, columns) or (rows, columns, 3) with at "
            f"least one pixel, not {array.shape}. For an animation, give a duration."
        )
    return array.shape[0], array.shape[1]


def _array_page(array: NDArray[Any], colors: NDArray[np.uint8] | None, format: Format) -> Page:
    shape = _check_shape(array)
    if colors is not None:
        return Page(shape, [_index_by_table(array, colors)], colors)
    if format.holds == "indices" and (array.dtype != bool or array.ndim == 3):
        raise ValueError(
            "A raw file or a C array holds indices. Halftone with output='index', and pass the "
            "same levels or palette here."
        )
    indices, colors = _index_by_content(array)
    return Page(shape, [indices], colors)


def _transparent_page(
    array: NDArray[Any], hidden: NDArray[np.bool_], colors: NDArray[np.uint8] | None, format: Format
) -> Page:
    _check_shape(array)
    # What lies under the mask may be anything, and must not count as a colour.
    visible = array.copy()
    if not hidden.all():
        visible[hidden] = array[np.unravel_index(hidden.argmin(), hidden.shape)]
    else:
        visible = np.zeros(hidden.shape, bool)
    return _array_page(visible, colors, format).with_transparency([hidden])


def _pillow_page(image: Any, colors: NDArray[np.uint8] | None, format: Format) -> Page:
    """Return the colours that an image shows. Where the file has no transparency, on white."""
    shown = as_array(image, color=True)
    hidden = None
    if format.has_transparency and image.has_transparency_data:
        hidden = np.asarray(image.convert("RGBA").getchannel("A")) == 0
    if image.mode == "P":
        indices = np.asarray(image)
        shape = _check_shape(indices)
        table = np.array(image.getpalette() or [], np.uint8).reshape(-1, 3)
        table = np.pad(table, ((0, max(0, int(indices.max()) + 1 - len(table))), (0, 0)))
        table[indices] = shown
        if colors is None:
            page = Page(shape, [indices], table)
            if hidden is None or not hidden.any():
                return page
            index = indices[hidden][0]
            return replace(page, blocks=[np.where(hidden, index, indices)], transparent=int(index))
        used = np.unique(indices if hidden is None else indices[~hidden])
        if not (table[used, None] == colors).all(axis=-1).any(axis=-1).all():
            shown = indices  # the user's colours take the place of the image's own
    if hidden is None:
        return _array_page(shown, colors, format)
    return _transparent_page(shown, hidden, colors, format)


def as_bilevel(page: Page) -> Page:
    """Return a page whose colours are all black or white as one of bool, and any other as it is."""
    if page.colors is None or page.transparent is not None:
        return page
    (indices,) = page.blocks
    is_black, is_white = (page.colors == BLACK_AND_WHITE[:, None]).all(axis=-1)
    if not (is_black | is_white).all():
        return page
    return replace(page, blocks=[is_white[indices]], colors=None)


def color_table(levels: Levels | None, palette: Palette) -> NDArray[np.uint8]:
    """Return the (n, 3) colours that indices stand for, in the user's order."""
    levels = 2 if levels is None else levels
    make_target(np.dtype(np.uint8), levels=levels, palette=palette)  # refuses what halftone does
    if palette is not None:
        return _to_bytes(parse_palette(palette))
    if isinstance(levels, numbers.Integral):
        grays = np.linspace(0, 1, int(levels))
    else:
        grays = unit_values(levels, "levels")
    return _to_bytes(np.column_stack([grays] * 3))


def _to_bytes(unit: NDArray[Any]) -> NDArray[np.uint8]:
    return np.floor(unit * 255 + 0.5).astype(np.uint8)


def _index_by_table(array: NDArray[Any], colors: NDArray[np.uint8]) -> NDArray[Any]:
    if array.ndim == 3:
        indices, used = _distinct(array)
        # Within a rounding, since a float palette may have passed through float32.
        distance = np.abs(used[:, None].astype(int) - colors).max(axis=-1)
        if distance.min(axis=1).max() > 1:
            stray = used[distance.min(axis=1).argmax()].tolist()
            raise ValueError(f"The colour {stray} is not in the palette. Halftone with it first.")
        return distance.argmin(axis=1).astype(np.uint8)[indices]
    if array.dtype.kind not in "biu" or array.min() < 0 or array.max() >= len(colors):
        raise ValueError(
            f"With levels or a palette, a 2-D array must hold indices from 0 to {len(colors) - 1}, "
            f"not {array.dtype} values up to {array.max()}. Halftone with output='index'."
        )
    return array.astype(np.uint8, copy=False)


def _index_by_content(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uint8] | None]:
    if array.ndim == 2 and array.dtype == bool:
        return array, None
    if array.dtype.kind in "iu" and 0 < array.max() < 16:
        raise ValueError(
            f"Values up to {array.max()} look like indices, and would be written as near black. "
            "Pass the levels or palette that they stand for."
        )
    indices, colors = _distinct(array)
    if array.ndim == 2 and np.isin(colors, (0, 255)).all():
        return (colors[:, 0] == 255)[indices], None
    return indices, colors


def _distinct(array: NDArray[Any]) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Return indices, and the (n, 3) distinct 8-bit colours in rising order."""
    values = array if array.dtype == np.uint8 else _to_bytes(as_float(array, dtype=np.float32))
    codes: NDArray[Any]
    if array.ndim == 2:
        codes = values.astype(np.uint32) * 0x010101
    else:
        codes = values[..., 0].astype(np.uint32) << 16 | values[..., 1].astype(np.uint32) << 8
        codes |= values[..., 2]
    present = np.zeros(1 << 24, bool)
    present[codes] = True
    used = np.flatnonzero(present)
    if len(used) > MAX_CHOICES:
        raise ValueError(
            f"The image has {len(used)} colours, and an indexed file holds {MAX_CHOICES}. Halftone "
            "it with fewer, or save it with skimage.io.imsave."
        )
    position = np.zeros(1 << 24, np.uint8)
    position[used] = np.arange(len(used))
    return position[codes], (used[:, None] >> [16, 8, 0] & 255).astype(np.uint8)
