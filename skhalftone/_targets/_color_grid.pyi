import numpy as np
from numpy.typing import NDArray

def build(
    colors: NDArray[np.float64], lows: NDArray[np.float64], highs: NDArray[np.float64], block: int
) -> tuple[NDArray[np.uint16], list[list[int]]]: ...
def blue_spans(faces: NDArray[np.float32], tones: NDArray[np.float32]) -> NDArray[np.uint8]: ...
