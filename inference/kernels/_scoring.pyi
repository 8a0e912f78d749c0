from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

PAD: int

class _Program(Protocol):
    @property
    def code(self) -> NDArray[np.intc]: ...
    @property
    def constants(self) -> NDArray[np.float64]: ...

def use_avx2(wanted: bool) -> bool: ...
def magnitude(xyz: NDArray[Any], scale: float) -> NDArray[np.float64]: ...
def encode(series: NDArray[np.float64], threshold: float) -> NDArray[np.float64]: ...
def score_runs(
    xyz: NDArray[Any],
    edges: NDArray[np.intp],
    first_run: NDArray[np.intp],
    scale: float,
    threshold: float,
    readers: Sequence[tuple[_Program, int]],
) -> NDArray[np.float64]: ...
def sum_windows(
    code: NDArray[np.intc],
    constants: NDArray[np.float64],
    values: NDArray[np.float64],
    offsets: NDArray[np.intp],
    starts: NDArray[np.intp],
    counts: NDArray[np.intp],
    outputs: NDArray[np.float64] | None = None,
) -> NDArray[np.float64]: ...
def score_stretches(
    xyz: NDArray[Any],
    length: int,
    scale: float,
    threshold: float,
    window: int,
    code: NDArray[np.intc],
    constants: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
