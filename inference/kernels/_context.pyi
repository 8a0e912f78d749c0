from typing import Any

import numpy as np
from numpy.typing import NDArray

def use_avx2(wanted: bool) -> bool: ...
def mean_between(values: NDArray[np.float32], least: float, most: float) -> float | None: ...
def measure_contexts(
    xyz: NDArray[np.float32],
    edges: NDArray[np.intp],
    places: NDArray[np.intp],
    first_run: NDArray[np.intp],
    acc_mg: NDArray[np.float32],
    rows: NDArray[np.intp],
    chosen: NDArray[np.intp],
) -> list[dict[str, Any]]: ...
