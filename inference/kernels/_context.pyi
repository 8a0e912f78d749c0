from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.measuring.resample import Runs

def use_avx2(wanted: bool) -> bool: ...
def measure_contexts(
    runs: Runs, acc_mg: NDArray[np.float32], rows: NDArray[np.intp], chosen: NDArray[np.intp]
) -> list[dict[str, Any]]: ...
