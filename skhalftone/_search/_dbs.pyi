import numpy as np
from numpy.typing import NDArray

NEAR_RADIUS: int

class Search:
    def __init__(
        self,
        step: NDArray[np.float32],
        slope: NDArray[np.float32],
        may_toggle: NDArray[np.uint8],
        correlation: NDArray[np.float32],
        near: NDArray[np.float32],
        wrap: bool,
        windows: NDArray[np.uint16] | None,
        printed: NDArray[np.float32] | None,
    ) -> None: ...
    def wake(self) -> None: ...
    def sweep(self, first: int, last: int, min_gain: float) -> int: ...
    def anneal(self, first: int, slack: NDArray[np.float32], offsets: NDArray[np.intp]) -> None: ...

def diffuse_start(
    share: NDArray[np.float32], threshold: NDArray[np.float32]
) -> NDArray[np.bool_]: ...
