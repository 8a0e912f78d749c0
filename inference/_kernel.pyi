from typing import Any

import numpy as np
from numpy.typing import NDArray

def encode(series: NDArray[np.float64], threshold: float) -> NDArray[np.float64]: ...
def score_stretches(
    xyz: NDArray[Any],
    length: int,
    scale: float,
    threshold: float,
    window: int,
    code: NDArray[np.intc],
    constants: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
