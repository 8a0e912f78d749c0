"""The one loop of `inference.interpreting.stillness` that NumPy cannot vectorise."""

from libc.string cimport memmove

import numpy as np


def rolling_median(const float[::1] values, Py_ssize_t length):
    """Of each `length` values in a row, for an odd `length`."""
    result = np.empty(values.shape[0] - length + 1, np.float32)
    cdef float[::1] out = result, ordered = np.sort(values[:length])
    cdef float* kept = &ordered[0]
    cdef Py_ssize_t i, n
    cdef int gap, place
    cdef float old, new
    with nogil:
        out[0] = kept[length // 2]
        for i in range(1, out.shape[0]):
            old, new, gap, place = values[i - 1], values[i + length - 1], 0, 0
            for n in range(length):  # Counting has no branch to mispredict, as a search has.
                gap += kept[n] < old
                place += kept[n] < new
            gap = min(gap, length - 1)
            if place > gap:
                place -= 1
                memmove(kept + gap, kept + gap + 1, (place - gap) * sizeof(float))
            else:
                memmove(kept + place + 1, kept + place, (gap - place) * sizeof(float))
            kept[place] = new
            out[i] = kept[length // 2]
    return result
