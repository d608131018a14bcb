"""The shape of the tables that the lanes look up."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]


def records(fields: NDArray[Any]) -> Floats:
    """Pad the last axis to four floats, which the engine loads at once."""
    padded = np.zeros((*fields.shape[:-1], 4), np.float32)
    padded[..., : fields.shape[-1]] = fields
    return padded


def aligned(table: Floats) -> Floats:
    """Return a copy that starts on a cache line, so that no record lies across two."""
    room = np.empty(table.size + 16, np.float32)
    copy = room[-room.ctypes.data % 64 // 4 :][: table.size].reshape(table.shape)
    copy[...] = table
    return copy
