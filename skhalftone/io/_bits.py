"""Rows of samples that are narrower than a byte, or not a whole number of bytes."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_flag, check_integer, check_name


def pack(
    dots: ArrayLike,
    *,
    bits: int = 1,
    invert: bool = False,
    bitorder: Literal["big", "little"] = "big",
) -> NDArray[np.uint8]:
    """Pack rows into bytes, as printers and displays take them.

    Each row is padded with zero bits to a whole number of bytes. `skhalftone.devices` knows the
    settings for common kinds of device.

    Parameters
    ----------
    dots : (M, N) array_like of bool or int
        A black-and-white halftone, or the indices from ``output="index"``.
    bits : {1, 2, 4, 8}, optional
        Bits per pixel. In a bool halftone, white has all its bits set.
    invert : bool, optional
        Flip each pixel's bits, so that a set bit is ink, as thermal printers expect.
    bitorder : {"big", "little"}, optional
        Whether the leftmost pixel of each byte takes its highest bits or its lowest, as in
        `numpy.packbits`. The bits of one pixel keep their order.

    Returns
    -------
    packed : (M, ceil(N * bits / 8)) ndarray of uint8
        The rows. ``packed.tobytes()`` is the data to send.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> skh.io.pack(np.ones((1, 10), bool)).tobytes().hex()
    'ffc0'
    >>> skh.io.pack([[0, 1, 2, 3]], bits=2, invert=True).tobytes().hex()
    'e4'
    >>> skh.io.pack([[1, 2]], bits=4, bitorder="little").tobytes().hex()
    '21'
    """
    values = np.asarray(dots)
    if check_integer(bits, "bits") not in (1, 2, 4, 8):
        raise ValueError(f"bits must be 1, 2, 4 or 8, not {bits}.")
    if values.ndim != 2 or values.dtype.kind not in "biu":
        raise ValueError(
            f"Only 2-D bool or integer arrays can be packed, not {values.dtype} of shape "
            f"{values.shape}. Halftone with output='index'."
        )
    bits = int(bits)
    top = (1 << bits) - 1
    if values.dtype == bool:
        values = values if bits == 1 else values * np.uint8(top)
    elif values.size and (values.min() < 0 or values.max() > top):
        raise ValueError(
            f"Values from {values.min()} to {values.max()} do not fit in {bits} bit(s). Raise "
            "bits, or halftone with output='index'."
        )
    invert = check_flag(invert, "invert")
    is_big = check_name(bitorder, ("big", "little"), "bitorder") == "big"
    if bits == 1:
        return np.packbits(
            np.logical_not(values) if invert else values, 1, bitorder="big" if is_big else "little"
        )

    per_byte = 8 // bits
    packed = np.zeros((len(values), -(-values.shape[1] // per_byte)), np.uint8)
    for place in range(per_byte):
        part = values[:, place::per_byte].astype(np.uint8)
        shift = bits * (per_byte - 1 - place if is_big else place)
        packed[:, : part.shape[1]] |= (top - part if invert else part) << shift
    return packed


def unpack(rows: NDArray[np.uint8], bits: int, count: int) -> NDArray[Any]:
    """Return the first `count` samples of each row, which have up to 16 bits, highest first."""
    digits = np.unpackbits(rows, axis=1, count=count * bits).reshape(len(rows), count, bits)
    samples: NDArray[Any] = digits[..., 0].astype(np.uint8 if bits <= 8 else np.uint16)
    for place in range(1, bits):
        samples <<= 1
        samples |= digits[..., place]
    return samples


def widen(samples: NDArray[Any], white: int) -> NDArray[Any]:
    """Return samples from 0 to `white` in a dtype whose own white they then share."""
    if white in (255, 65535):
        return samples
    if samples.max() > white:
        raise ValueError(f"a sample is {samples.max()}, above the declared maximum of {white}")
    if white == 1:
        return samples != 0
    dtype = np.uint8 if 255 % white == 0 else np.uint16
    return np.rint(np.linspace(0, np.iinfo(dtype).max, white + 1)).astype(dtype)[samples]
