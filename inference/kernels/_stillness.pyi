import numpy as np
from numpy.typing import NDArray

def rolling_median(values: NDArray[np.float32], length: int) -> NDArray[np.float32]: ...
