"""Magnitude, the directional-change encoder and the expression machine. No loop holds the GIL."""

import numpy as np

cimport cython
from libc.math cimport NAN
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uintptr_t

include "_simd.pxi"

cdef extern from "_encoder.h" nogil:
    ptrdiff_t lw_encode(const double*, ptrdiff_t, double, double*, double*)
    void lw_magnitude_short(const short*, ptrdiff_t, double, double*)
    void lw_magnitude_float(const float*, ptrdiff_t, double, double*)
    void lw_magnitude_double(const double*, ptrdiff_t, double, double*)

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

cdef enum:
    LONGEST_WINDOW = 256  # As `inference.measuring.windows.Input` allows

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


@cython.final
cdef class _Rows:
    """Rows of x, y, z as int16, float32 or float64. A fused type would compile each of its users three times."""

    cdef const short[:, ::1] shorts
    cdef const float[:, ::1] floats
    cdef const double[:, ::1] doubles
    cdef Py_ssize_t count, size

    def __init__(self, xyz):
        self.count, self.size = len(xyz), xyz.itemsize
        if self.size == sizeof(short):
            self.shorts = xyz
        elif self.size == sizeof(float):
            self.floats = xyz
        else:
            self.doubles = xyz

    cdef void magnitude(self, Py_ssize_t first, Py_ssize_t n, double scale, double* out) noexcept nogil:
        if self.size == sizeof(short):
            lw_magnitude_short(&self.shorts[first, 0], n, scale, out)
        elif self.size == sizeof(float):
            lw_magnitude_float(&self.floats[first, 0], n, scale, out)
        else:
            lw_magnitude_double(&self.doubles[first, 0], n, scale, out)


def magnitude(xyz, double scale):
    cdef _Rows rows = _Rows(xyz)
    series = np.empty(rows.count)
    cdef double[::1] out = series
    with nogil:
        rows.magnitude(0, rows.count, scale, &out[0])
    return series


def encode(const double[::1] series, double threshold):
    """Durations in the first row, and changes in the second."""
    events = np.empty((2, series.shape[0]))
    cdef double[:, ::1] out = events
    cdef Py_ssize_t count
    with nogil:
        count = lw_encode(&series[0], series.shape[0], threshold, &out[0, 0], &out[1, 0])
    return events[:, :count]


def score_runs(
    xyz, const Py_ssize_t[::1] edges, const Py_ssize_t[::1] first_run, double scale, double threshold, readers,
):
    """For each (program, window) of `readers`, its mean over the windows of each group of runs.

    Run i is xyz[edges[i]:edges[i + 1]], and group n has runs first_run[n] to before first_run[n + 1].
    """
    cdef Py_ssize_t run, group, i, count, window, windows, runs = edges.shape[0] - 1, longest = 1
    cdef _Rows rows = _Rows(xyz)
    cdef Py_ssize_t room = rows.count + LW_PAD
    for run in range(runs):
        longest = max(longest, edges[run + 1] - edges[run])
    cdef double[::1] series = np.empty(longest), events = np.empty(2 * room)
    cdef Py_ssize_t[::1] starts = np.zeros(runs + 1, np.intp)
    with nogil:
        for run in range(runs):
            count = edges[run + 1] - edges[run]
            rows.magnitude(edges[run], count, scale, &series[0])
            count = lw_encode(&series[0], count, threshold, &events[starts[run]], &events[room + starts[run]])
            starts[run + 1] = starts[run] + count
        for i in range(starts[runs], starts[runs] + LW_PAD):
            events[i] = events[room + i] = 1

    scores = np.empty((len(readers), first_run.shape[0] - 1))
    cdef double[:, ::1] out = scores
    cdef ptrdiff_t offsets[2 * LONGEST_WINDOW]
    cdef _Machine machine
    cdef double total
    for i, (program, window) in enumerate(readers):
        machine = _Machine(program.code, program.constants)
        with nogil:
            _place_events(offsets, window, room)
            for group in range(out.shape[1]):
                total, windows = 0, 0
                for run in range(first_run[group], first_run[group + 1]):
                    count = starts[run + 1] - starts[run] - window
                    if count > 0:
                        total += lw_run(&machine.program, &events[starts[run]], offsets, count, NULL)
                        windows += count
                out[i, group] = total / windows if windows else NAN
    return scores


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
    xyz, Py_ssize_t length, double scale, double threshold, Py_ssize_t window,
    const int[:, ::1] code, const double[::1] constants,
):
    """For each whole stretch of `length` samples: the sum of its windows' results, and their count."""
    cdef _Rows rows = _Rows(xyz)
    cdef Py_ssize_t i, lane, count, stretches = rows.count // length, in_lanes = 0, room = length + LW_PAD
    cdef _Machine machine = _Machine(code, constants)
    totals, counts = np.zeros(stretches), np.zeros(stretches)
    cdef double[::1] total_view = totals, count_view = counts, series = np.empty(length), events = np.ones(2 * room)
    cdef ptrdiff_t offsets[2 * LONGEST_WINDOW]
    _place_events(offsets, window, room)
    cdef lw_turns turns
    cdef int32_t[:, ::1] turning_points
    if rows.size == sizeof(short) and lw_use_avx2 and length % LW_TILE == 0 and stretches >= LW_LANES:
        in_lanes = stretches - stretches % LW_LANES
        turning_points = np.empty((2, LW_LANES * length), np.int32)
        turns.squares, turns.times = &turning_points[0, 0], &turning_points[1, 0]
    with nogil:
        for i in range(stretches):
            lane = i % LW_LANES
            if i < in_lanes and lane == 0:
                lw_find_turns(&rows.shorts[i * length, 0], length, threshold, &turns)
            if i < in_lanes and not turns.doubtful[lane]:
                count = lw_events_between(
                    turns.squares + lane * length, turns.times + lane * length, turns.counts[lane], scale,
                    &series[0], &events[0], &events[room],
                )
            else:
                rows.magnitude(i * length, length, scale, &series[0])
                count = lw_encode(&series[0], length, threshold, &events[0], &events[room])
            if count > window:
                count_view[i] = count - window
                total_view[i] = lw_run(&machine.program, &events[0], &offsets[0], count - window, NULL)
    return totals, counts
