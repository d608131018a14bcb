"""An error model as a table of printed grays."""

import functools
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._models._dot_overlap import coverage_table, window_indices
from ...error_models import BiasReduced, DotOverlap, Uncorrected

ErrorModel: TypeAlias = Uncorrected | DotOverlap | BiasReduced | None


class ErrorTables(NamedTuple):
    kind: str
    coverage: NDArray[np.float32] | None = None  #: four floats to the row
    edge_weight: float = 0
    edge_radius: int = 0  #: 0 if edges are not enhanced

    @property
    def is_printer(self) -> bool:
        return self.coverage is not None


def error_tables(error: ErrorModel) -> ErrorTables:
    if error is None:
        return ErrorTables("corrected")
    if isinstance(error, Uncorrected):
        return ErrorTables("uncorrected")
    if isinstance(error, DotOverlap):
        return ErrorTables("dot_overlap", _window_grays(error.rho))
    if isinstance(error, BiasReduced):
        radius = error.edge_radius if error.edge_weight else 0
        return ErrorTables("bias_reduced", _outcome_grays(error.rho), error.edge_weight, radius)
    raise ValueError(
        "error must be None or an object from skhalftone.error_models, such as "
        f"error_models.BiasReduced(rho=1.25), not {error!r}."
    )


@functools.lru_cache(maxsize=8)
def _window_grays(rho: float) -> NDArray[np.float32]:
    table = np.zeros((512, 4), np.float32)
    table[:, 0] = 1 - coverage_table(rho)
    return table


@functools.lru_cache(maxsize=8)
def _outcome_grays(rho: float) -> NDArray[np.float32]:
    """Return the gray that a dot stands for, that of no dot, and their midpoint less a half.

    For a row that runs east, the index has 1, 2, 4 and 8 for ink to the west, northeast, north
    and northwest, and 16, 32 and 64 if the image ends to the west, east and north.
    """
    bits = np.arange(128) >> np.arange(7)[:, None] & 1 == 1
    west, northeast, north, northwest, no_west, no_east, no_north = bits
    ink = np.zeros((2, 2, 128, 4), bool)  # row, without and with the dot, index, column and a gap
    ink[0, :, :, :3] = np.column_stack([northwest, north, northeast])
    ink[1, :, :, 0], ink[1, 1, :, 1] = west, True
    covered = coverage_table(rho)[window_indices(ink.reshape(2, -1))].reshape(ink.shape)
    added = covered[:, 1] - covered[:, 0]
    above = added[0, :, 0] * ~no_west + added[0, :, 1] + added[0, :, 2] * ~no_east
    with_dot, without = -(above * ~no_north + added[1, :, 0] * ~no_west), 1 - covered[1, 0, :, 1]
    fields = [with_dot, without, (with_dot + without) / 2 - 0.5, np.zeros(128)]
    return np.column_stack(fields).astype(np.float32)
