from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._engine._plan import Plan

pattern_repeat: int
tone_fields: int
unreachable: float

class BoundPlan:
    def __init__(self, tables: Plan) -> None: ...

def backends() -> list[str]: ...
def new_state(tables: Plan, columns: int) -> NDArray[np.float32]: ...
def new_progress(threads: int) -> NDArray[np.int64]: ...
def causal(
    tables: Plan,
    backend_name: str,
    source: NDArray[Any],
    result: NDArray[Any],
    state: NDArray[np.float32],
    before: int,
    first_row: int,
    key: int,
    progress: NDArray[np.int64] | None,
) -> str | None: ...
def symmetric(
    tables: Plan,
    backend_name: str,
    source: NDArray[Any],
    result: NDArray[Any],
    kernel: NDArray[np.float64],
    order: NDArray[np.intp],
    sharing: int,
    key: int,
) -> bool: ...
def oklab(colors: NDArray[np.float32]) -> None: ...
