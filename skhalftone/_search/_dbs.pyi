from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

UPPER: np.uint8
PINNED: np.uint8
SPARSE: np.uint8

def clearance(reach: int) -> int: ...

class Slope:
    values: NDArray[np.float32]
    def __init__(
        self, shape: tuple[int, ...], correlation: NDArray[np.float64], wrap: bool, backend: str
    ) -> None: ...

class Search:
    def anneal(
        self, top: int, bottom: int, slack: NDArray[np.float32], offsets: NDArray[np.uint16]
    ) -> None: ...
    def descend(self, top: int, bottom: int) -> bool: ...

class LevelSearch(Search):
    def __init__(
        self,
        slope: Slope,
        step: NDArray[np.int16],
        flags: NDArray[np.uint8],
        poll: Callable[[], Any],
    ) -> None: ...

class PrintSearch(Search):
    def __init__(
        self,
        slope: Slope,
        step: NDArray[np.int16],
        flags: NDArray[np.uint8],
        poll: Callable[[], Any],
        windows: NDArray[np.uint16],
        printed: NDArray[np.float32],
    ) -> None: ...

class PaletteSearch(Search):
    def __init__(
        self,
        slopes: Sequence[Slope],
        colors: NDArray[np.float32],
        chosen: NDArray[np.uint8],
        flags: NDArray[np.uint8],
        poll: Callable[[], Any],
    ) -> None: ...
