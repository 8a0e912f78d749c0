"""Reads the commonest lines of a recording, plain decimals, in a third of a CSV engine's time. It gives up on the rest."""

import numpy as np

from libc.stdint cimport uint64_t

cdef enum:
    MOST_DIGITS = 19  # That a uint64 is sure to hold

cdef double[MOST_DIGITS] POWERS = [float(10**power) for power in range(int(MOST_DIGITS))]


def read_decimals(bytes lines, unsigned char separator, Py_ssize_t width, wanted):
    """A row of floats for each wanted column. None unless all lines are `width` unquoted cells, those like -12.5."""
    cdef const unsigned char* at = lines
    cdef Py_ssize_t i, row, column, rows = 0, size = len(lines)
    if not lines.endswith(b"\n"):  # Every scan below then stops at the last byte, at the latest.
        return None
    with nogil:
        for i in range(size):
            rows += at[i] == b"\n"
    if size < rows * width:
        return None
    table, places = np.empty((len(wanted), rows)), np.full(width, -1, np.intp)
    places[wanted] = range(len(wanted))
    cdef double[:, ::1] out = table
    cdef Py_ssize_t[::1] place = places
    with nogil:
        for row in range(rows):
            for column in range(width):
                if place[column] >= 0:
                    at = _decimal(at, &out[place[column], row])
                else:
                    while at[0] != separator and at[0] != b"\n" and at[0] != b'"':
                        at += 1
                if at == NULL or at[0] != (separator if column < width - 1 else c"\n"):
                    with gil:
                        return None
                at += 1
    return table


cdef inline const unsigned char* _decimal(const unsigned char* at, double* value) noexcept nogil:
    """Where the number ends, or NULL unless one rounding gives it exactly (Clinger's fast path)."""
    cdef bint negative = at[0] == b"-"
    cdef uint64_t digits = 0
    cdef const unsigned char* first = at + negative
    cdef const unsigned char* point = _digits(first, &digits)
    at = _digits(point + 1, &digits) if point[0] == b"." else point
    if point == first or at == point + 1 or at - first > MOST_DIGITS or (at != point and digits >> 53):
        return NULL
    value[0] = (digits / POWERS[at - point - 1] if at != point else <double>digits) * (1 - 2 * negative)
    return at


cdef inline const unsigned char* _digits(const unsigned char* at, uint64_t* total) noexcept nogil:
    cdef uint64_t value = total[0]
    while <unsigned char>(at[0] - c"0") < 10:
        value = 10 * value + (at[0] - c"0")
        at += 1
    total[0] = value
    return at
