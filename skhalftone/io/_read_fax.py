"""Strips in the fax codes. libtiff decodes past damage, and Pillow drops its warnings."""

import re

import numpy as np
from numpy.typing import NDArray

from . import _libtiff

_GROUP_3, _GROUP_4 = 3, 4
#: No run of codes holds as many zeros as this end of a line. Two of them end a Group 4 strip.
_END_OF_LINE = "0" * 11 + "1"


def decode(
    data: bytes, compression: int, shape: tuple[int, int], t4_options: int
) -> tuple[bytes, bool]:
    """Return a strip's packed rows and whether its code is regular. Raise if they are spoilt."""
    rows = _libtiff.decompress(data, compression, shape, bits=1, t4_options=t4_options)
    packed = np.frombuffer(rows, np.uint8).reshape(shape[0], -1)
    if compression == _GROUP_3:
        # In two-dimensional coding, a flag of one bit follows each end of a line.
        lines = re.split(f"0{{11,}}(?:1|$).{{0,{t4_options & 1}}}", _bits(data))
        count = sum("1" in line for line in lines)
        sound, usable = count == shape[0], count >= shape[0]
    elif compression == _GROUP_4:
        # The standard leaves an encoder no choice, so the rows must encode to the same bits.
        # What follows the last row is left out of that, and so the end is compared bit by bit.
        again = _libtiff.compress_group4(packed, shape[1])
        head = again[:-8]
        tail = _bits(data[len(head) : len(again)])
        sound = data.startswith(head) and tail.startswith(_before_the_end(again[-8:]))
        usable = sound or _ends_in_step(data, packed, shape[1])
    else:
        again = _libtiff.compress_fax(packed, shape[1], "tiff_ccitt")
        sound, usable = data.startswith(again), True
    if not usable:
        raise ValueError("the fax data is damaged, and the rows after the fault would be wrong")
    return rows, sound


def _bits(data: bytes) -> str:
    return bin(int.from_bytes(b"\1" + data, "big"))[3:]


def _before_the_end(strip: bytes) -> str:
    return _bits(strip).partition(2 * _END_OF_LINE)[0]


def _ends_in_step(data: bytes, packed: NDArray[np.uint8], columns: int) -> bool:
    """Return whether one more row, coded after the strip's last, is decoded in the right place.

    That tells an encoder that bends the rules from damage, which throws the decoder out of step.
    """
    mark = np.packbits(np.arange(columns) % 3 == 0)
    last, both = (
        _before_the_end(_libtiff.compress_group4(np.stack(rows), columns))
        for rows in ([packed[-1]], [packed[-1], mark])
    )
    bits = _before_the_end(data) + both[len(last) :] + 2 * _END_OF_LINE
    longer = np.packbits(np.frombuffer(bits.encode(), np.uint8) == ord("1")).tobytes()
    rows = _libtiff.decompress(longer, _GROUP_4, (len(packed) + 1, columns), bits=1)
    return rows.endswith(mark.tobytes())
