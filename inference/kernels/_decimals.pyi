import numpy as np
from numpy.typing import NDArray

def read_decimals(lines: bytes, separator: int, width: int, wanted: list[int]) -> NDArray[np.float64] | None: ...
