import numpy as np
from numpy.typing import NDArray

def build(
    colors: NDArray[np.float64], lows: NDArray[np.float64], highs: NDArray[np.float64]
) -> tuple[NDArray[np.int32], NDArray[np.uint8]]: ...
