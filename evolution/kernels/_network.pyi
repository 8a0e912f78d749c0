import numpy as np
from numpy.typing import NDArray

LANES: int

def use_avx2(wanted: bool) -> bool: ...
def run(
    enzymes: NDArray[np.intc],
    parameters: NDArray[np.float64],
    initial: NDArray[np.float64],
    between: int,
    after: int,
    series: NDArray[np.float64],
    lengths: NDArray[np.float64],
) -> NDArray[np.float64]: ...
