"""The one loop of `inference.interpreting.stillness` that NumPy cannot vectorise."""

import numpy as np


def rolling_median(const float[::1] values, Py_ssize_t length):
    """Of each `length` values in a row, for an odd `length`."""
    result = np.empty(values.shape[0] - length + 1, np.float32)
    cdef float[::1] out = result, ordered = np.sort(values[:length])
    cdef Py_ssize_t i, at
    cdef float new
    with nogil:
        out[0] = ordered[length // 2]
        for i in range(1, out.shape[0]):
            at, new = 0, values[i + length - 1]
            while at < length - 1 and ordered[at] != values[i - 1]:
                at += 1
            while at < length - 1 and ordered[at + 1] < new:
                ordered[at], at = ordered[at + 1], at + 1
            while at > 0 and ordered[at - 1] > new:
                ordered[at], at = ordered[at - 1], at - 1
            ordered[at] = new
            out[i] = ordered[length // 2]
    return result
