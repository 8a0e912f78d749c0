"""Magnitude, the directional-change encoder and the expression machine. No loop holds the GIL."""

import numpy as np

from libc.math cimport fabs, sqrt

ctypedef fused sample_t:
    short
    float
    double

# The same order as `inference.expression.Op`.
cdef enum:
    INPUT, CONSTANT, ADD, SUBTRACT, MULTIPLY, DIVIDE, MEAN, MIN, MAX, ABS, NEGATE

# Windows for each pass through a program: dispatch is paid once, and the registers stay in cache.
cdef enum:
    BLOCK = 128


cdef void _magnitude(const sample_t* xyz, Py_ssize_t n, double scale, double* out) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x, y, z
    for i in range(n):
        x, y, z = xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]
        out[i] = sqrt(x * x + y * y + z * z) * scale


cdef Py_ssize_t _encode(const double* series, Py_ssize_t n, double threshold, double* out) noexcept nogil:
    """Algorithm 1 of Lones et al. (GECCO 2017). Writes (duration, change) pairs and returns their count."""
    if n == 0:
        return 0
    cdef Py_ssize_t t, count = 0, t_high = 0, t_low = 0
    cdef double value, high = series[0], low = series[0]
    cdef double fall = 1 - threshold, rise = 1 + threshold
    cdef bint upturn = True
    for t in range(n):
        value = series[t]
        if upturn:
            if value <= high * fall:
                out[2 * count], out[2 * count + 1] = t_high - t_low, high - low
                count += 1
                upturn, low, t_low = False, value, t
            elif high < value:
                high, t_high = value, t
        elif value >= low * rise:  # Line 16 prints <=, but the text defines an upturn as a rise.
            out[2 * count], out[2 * count + 1] = t_low - t_high, low - high
            count += 1
            upturn, high, t_high = True, value, t
        elif low > value:
            low, t_low = value, t
    return count


cdef double _run(
    const int[:, ::1] code, const double[::1] constants, const double* values,
    Py_ssize_t windows, Py_ssize_t stride, double* registers,
) noexcept nogil:
    """Sum the last instruction's value over all windows. Instruction i writes register i."""
    cdef Py_ssize_t first = 0, n, i, j
    cdef double total = 0
    cdef double* out = registers
    cdef const double* a
    cdef const double* b
    cdef int op
    while first < windows:
        n = min(<Py_ssize_t>BLOCK, windows - first)
        for i in range(code.shape[0]):
            op, out = code[i, 0], registers + i * BLOCK
            if op == INPUT:
                a = values + first * stride + code[i, 1]
                for j in range(n):
                    out[j] = a[j * stride]
                continue
            if op == CONSTANT:
                for j in range(n):
                    out[j] = constants[code[i, 1]]
                continue
            a, b = registers + code[i, 1] * BLOCK, registers + code[i, 2] * BLOCK
            if op == ADD:
                for j in range(n):
                    out[j] = a[j] + b[j]
            elif op == SUBTRACT:
                for j in range(n):
                    out[j] = a[j] - b[j]
            elif op == MULTIPLY:
                for j in range(n):
                    out[j] = a[j] * b[j]
            elif op == DIVIDE:
                for j in range(n):
                    out[j] = a[j] / b[j] if b[j] != 0 else 1.0
            elif op == MEAN:
                for j in range(n):
                    out[j] = (a[j] + b[j]) * 0.5
            elif op == MIN:
                for j in range(n):
                    out[j] = b[j] if b[j] < a[j] else a[j]
            elif op == MAX:
                for j in range(n):
                    out[j] = b[j] if b[j] > a[j] else a[j]
            elif op == ABS:
                for j in range(n):
                    out[j] = fabs(a[j])
            else:
                for j in range(n):
                    out[j] = -a[j]
        for j in range(n):
            total += out[j]
        first += n
    return total


def encode(const double[::1] series, double threshold):
    events = np.empty((series.shape[0], 2))
    cdef double[:, ::1] out = events
    cdef Py_ssize_t count
    with nogil:
        count = _encode(&series[0], series.shape[0], threshold, &out[0, 0])
    return events[:count].copy()


def score_stretches(
    const sample_t[:, ::1] xyz, Py_ssize_t length, double scale, double threshold, Py_ssize_t window,
    const int[:, ::1] code, const double[::1] constants,
):
    """For each whole stretch of `length` samples: the sum of its windows' outputs, and their count."""
    cdef Py_ssize_t i, count, stretches = xyz.shape[0] // length
    totals, counts = np.zeros(stretches), np.zeros(stretches)
    cdef double[::1] total_view = totals, count_view = counts
    cdef double[::1] series = np.empty(length), events = np.empty(2 * length + 2)
    cdef double[::1] registers = np.empty(code.shape[0] * BLOCK)
    with nogil:
        for i in range(stretches):
            _magnitude(&xyz[i * length, 0], length, scale, &series[0])
            # The first event starts at sample 0, which is no turning point, so it is left out.
            count = _encode(&series[0], length, threshold, &events[0]) - window
            if count > 0:
                count_view[i] = count
                total_view[i] = _run(code, constants, &events[2], count, 2, &registers[0])
    return totals, counts
