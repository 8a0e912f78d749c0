import numpy as np
from numpy.typing import NDArray

def cwa_rows(
    sectors: NDArray[np.uint8],
    axes: int,
    counts: NDArray[np.int64],
    first_ns: NDArray[np.int64],
    step_ns: NDArray[np.float64],
    mg_per_count: NDArray[np.float32],
    dps_per_count: NDArray[np.float32],
) -> tuple[NDArray[np.int64], NDArray[np.float32], NDArray[np.float32] | None]: ...
def twelve_bit_rows(records: NDArray[np.uint8], rows: int, nibbles: int) -> NDArray[np.float32]: ...
def gt3x_records(log: bytes, is_end: bool, lost: bool) -> tuple[NDArray[np.int64], int, bool]: ...
def avro_longs(data: memoryview, count: int) -> tuple[NDArray[np.int64], int]: ...
