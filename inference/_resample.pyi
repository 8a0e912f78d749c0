import numpy as np
from numpy.typing import NDArray

def spline(knots: NDArray[np.float64], xyz: NDArray[np.float64], count: int) -> NDArray[np.float64]: ...
def convolve(
    xyz: NDArray[np.float64], first: float, step: float, count: int, half_kernel: NDArray[np.float64], reach: float
) -> NDArray[np.float64]: ...
