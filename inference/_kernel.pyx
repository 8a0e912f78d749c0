"""Magnitude, the directional-change encoder and the expression machine. No loop holds the GIL."""

import numpy as np

from libc.math cimport NAN, sqrt
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uintptr_t

include "_simd.pxi"

cdef extern from "_machine.h" nogil:
    enum: LW_BLOCK, LW_PAD, LW_CONSTANT
    ctypedef struct lw_program:
        const int* code
        ptrdiff_t length
        double* registers
        const double** sources
    double lw_run(const lw_program*, const double*, const ptrdiff_t*, ptrdiff_t, double*)

cdef extern from "_lanes.h" nogil:
    enum: LW_LANES, LW_TILE
    ctypedef struct lw_turns:
        int32_t* squares
        int32_t* times
        ptrdiff_t counts[8]
        int doubtful[8]
    void lw_find_turns(const short*, ptrdiff_t, double, lw_turns*)
    ptrdiff_t lw_events_between(const int32_t*, const int32_t*, ptrdiff_t, double, double*, double*, double*)

ctypedef fused sample_t:
    short
    float
    double

cdef enum:
    LONGEST_WINDOW = 256  # As `inference.windows.Input` allows

PAD = LW_PAD


cdef class _Machine:
    """A program with registers of its own, so that threads can share the program."""

    cdef lw_program program
    cdef double[::1] memory

    def __init__(self, const int[:, ::1] code, const double[::1] constants):
        cdef Py_ssize_t i, j, rows = code.shape[0]
        self.memory = np.empty(rows * (LW_BLOCK + 1) + 8)
        cdef double* registers = <double*>((<uintptr_t>&self.memory[0] + 63) & ~<uintptr_t>63)
        self.program = lw_program(&code[0, 0], rows, registers, <const double**>(registers + rows * LW_BLOCK))
        for i in range(rows):
            if code[i, 0] == LW_CONSTANT:
                for j in range(LW_BLOCK):
                    registers[i * LW_BLOCK + j] = constants[code[i, 1]]


cdef void _magnitude(const sample_t* xyz, Py_ssize_t n, double scale, double* out) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x, y, z
    for i in range(n):
        x, y, z = xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]
        out[i] = sqrt(x * x + y * y + z * z) * scale


cdef Py_ssize_t _encode(
    const double* series, Py_ssize_t n, double threshold, double* durations, double* changes
) noexcept nogil:
    """Algorithm 1 of Lones et al. (GECCO 2017). Returns the number of events."""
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
                durations[count], changes[count] = t_high - t_low, high - low
                count += 1
                upturn, low, t_low = False, value, t
            elif high < value:
                high, t_high = value, t
        elif value >= low * rise:  # Line 16 prints <=, but the text defines an upturn as a rise.
            durations[count], changes[count] = t_low - t_high, low - high
            count += 1
            upturn, high, t_high = True, value, t
        elif low > value:
            low, t_low = value, t
    return count


def magnitude(const sample_t[:, ::1] xyz, double scale):
    series = np.empty(xyz.shape[0])
    cdef double[::1] out = series
    with nogil:
        _magnitude(&xyz[0, 0], xyz.shape[0], scale, &out[0])
    return series


def encode(const double[::1] series, double threshold):
    """Durations in the first row, and changes in the second."""
    events = np.empty((2, series.shape[0] + LW_PAD + 1))  # With the spare room that `score_events` needs
    cdef double[:, ::1] out = events
    cdef Py_ssize_t i, count
    with nogil:
        count = _encode(&series[0], series.shape[0], threshold, &out[0, 0], &out[1, 0])
        for i in range(count, count + LW_PAD + 1):
            out[0, i] = out[1, i] = 1
    return events[:, :count]


def score_events(const int[:, ::1] code, const double[::1] constants, runs, Py_ssize_t window):
    """The mean result over the windows of each run of events, as `encode` returned them."""
    cdef _Machine machine = _Machine(code, constants)
    cdef const double[:, :] events
    cdef ptrdiff_t offsets[2 * LONGEST_WINDOW]
    cdef Py_ssize_t count, windows = 0
    cdef double total = 0
    for events in runs:
        if (count := events.shape[1] - window) > 0:
            with nogil:
                _place_events(offsets, window, events.strides[0] // sizeof(double))
                total += lw_run(&machine.program, &events[0, 0], offsets, count, NULL)
            windows += count
    return total / windows if windows else NAN


cdef void _place_events(ptrdiff_t* offsets, Py_ssize_t window, Py_ssize_t apart) noexcept nogil:
    """The first event starts at sample 0, which is no turning point, so windows begin at the second."""
    cdef Py_ssize_t i
    for i in range(2 * window):
        offsets[i] = 1 + i // 2 + i % 2 * apart


def sum_windows(
    const int[:, ::1] code, const double[::1] constants, const double[::1] values, const ptrdiff_t[::1] offsets,
    const ptrdiff_t[::1] starts, const ptrdiff_t[::1] counts, double[::1] outputs=None,
):
    """For each row of windows, the sum of the program's results. `outputs` takes every result, in order."""
    cdef _Machine machine = _Machine(code, constants)
    totals = np.empty(starts.shape[0])
    cdef double[::1] out = totals
    cdef double* each = NULL if outputs is None else &outputs[0]
    cdef Py_ssize_t i
    with nogil:
        for i in range(starts.shape[0]):
            out[i] = lw_run(&machine.program, &values[starts[i]], &offsets[0], counts[i], each)
            if each:
                each += counts[i]
    return totals


def score_stretches(
    const sample_t[:, ::1] xyz, Py_ssize_t length, double scale, double threshold, Py_ssize_t window,
    const int[:, ::1] code, const double[::1] constants,
):
    """For each whole stretch of `length` samples: the sum of its windows' results, and their count."""
    cdef Py_ssize_t i, lane, count, stretches = xyz.shape[0] // length, in_lanes = 0, room = length + LW_PAD
    cdef _Machine machine = _Machine(code, constants)
    totals, counts = np.zeros(stretches), np.zeros(stretches)
    cdef double[::1] total_view = totals, count_view = counts, series = np.empty(length), events = np.ones(2 * room)
    cdef ptrdiff_t offsets[2 * LONGEST_WINDOW]
    _place_events(offsets, window, room)
    cdef lw_turns turns
    cdef int32_t[:, ::1] turning_points
    if sample_t is short and lw_use_avx2 and length % LW_TILE == 0 and stretches >= LW_LANES:
        in_lanes = stretches - stretches % LW_LANES
        turning_points = np.empty((2, LW_LANES * length), np.int32)
        turns.squares, turns.times = &turning_points[0, 0], &turning_points[1, 0]
    with nogil:
        for i in range(stretches):
            lane = i % LW_LANES
            if i < in_lanes and lane == 0:
                lw_find_turns(<const short*>&xyz[i * length, 0], length, threshold, &turns)
            if i < in_lanes and not turns.doubtful[lane]:
                count = lw_events_between(
                    turns.squares + lane * length, turns.times + lane * length, turns.counts[lane], scale,
                    &series[0], &events[0], &events[room],
                )
            else:
                _magnitude(&xyz[i * length, 0], length, scale, &series[0])
                count = _encode(&series[0], length, threshold, &events[0], &events[room])
            if count > window:
                count_view[i] = count - window
                total_view[i] = lw_run(&machine.program, &events[0], &offsets[0], count - window, NULL)
    return totals, counts
