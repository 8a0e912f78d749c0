import numpy as np
from numpy.typing import NDArray

def develop(
    functions: NDArray[np.intc],
    wanted: NDArray[np.float64],
    constants: NDArray[np.float64],
    output: NDArray[np.float64],
    rows: int,
) -> tuple[NDArray[np.intc], NDArray[np.float64]]: ...
