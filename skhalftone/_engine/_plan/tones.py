"""One record for each tone, with all that the kernel and the threshold choose by it."""

import numpy as np
from numpy.typing import NDArray

from ... import _ed
from .kernel import KernelTables
from .records import aligned
from .threshold import ThresholdTables


def tone_records(kernel: KernelTables, threshold: ThresholdTables) -> NDArray[np.float32] | None:
    """Return the threshold's base and strength, then the weights, as (parts, 258, fields).

    Records 0 and 255 are for pure black and white, so that a byte finds its own record. The two
    at the end are for other inputs that round to those tones.
    """
    keeps_pure = threshold.keeps_pure
    if kernel.tone_weights is None and threshold.by_tone is None and not keeps_pure:
        return None
    weights = np.empty((256, 0)) if kernel.tone_weights is None else kernel.tone_weights
    fields, part = 2 + weights.shape[1], _ed.tone_fields
    table = np.zeros((258, -(-fields // part) * part), np.float32)
    by_tone = threshold.by_tone
    table[:256, :2] = (threshold.base, threshold.strength) if by_tone is None else by_tone[:, :2]
    table[:256, 2:fields] = weights
    table[256], table[257] = table[0], table[255]
    if keeps_pure:
        table[0, :2], table[255, :2] = (_ed.unreachable, 0), (-_ed.unreachable, 0)
    return aligned(table.reshape(258, -1, part).swapaxes(0, 1))
