"""Measures each epoch's `Context`. docs/method.md gives the reason for each measure."""

import numpy as np

from libc.math cimport INFINITY, M_PI, NAN, atan2, fabs, hypot, rint, sqrt
from libc.stdint cimport uintptr_t
from libc.string cimport memcpy, memset

include "_simd.pxi"

cdef extern from "_context.h" nogil:
    enum: LW_WINDOW, LW_LAGS
    void lw_axis_figures(const float*, Py_ssize_t, double*)
    void lw_at_extremes(const float*, int, const float*, int*)
    void lw_at_rails(const float*, int, const float*, int*)
    void lw_level(const float*, int, float*, float*, float*, float*)
    void lw_autocorrelate(const float*, double*)

cdef extern from "_spectrum.h" nogil:
    enum: LW_SIGNALS, LW_ROWS, LW_SLOW_ROWS, LW_BINS
    void lw_prepare_spectrum()
    void lw_low_bins(float*, int, float*)
    void lw_band(const float*, int, int, float*)

cdef extern from "_medians.h" nogil:
    enum: LW_COLUMNS, LW_MOST_RANKED, LW_MIDDLE
    void lw_prepare_medians()
    void lw_medians(float*, int)

lw_prepare_spectrum()
lw_prepare_medians()

# Bins are 1/30 Hz wide. Everything stops at 8 Hz, so that a 20 Hz logger and a 100 Hz band measure alike.
cdef enum:
    SLOW = 15  # 0.5-3.5 Hz: chorea and gait
    FAST = 105  # 3.5-8 Hz: tremor, impacts and quick hand work
    TREMOR_BINS = 31  # 1 Hz
    SMALLEST_RAIL_MG = 1900  # No sensor's range is under 2 g, less its calibration error.
    MOVEMENT_WINDOWS = 15
    # The rest count rows of the slow movement, which is at 20 Hz.
    MOVEMENT_WINDOW = 40  # 2 s
    SHORTEST_LAG = 8  # 0.4 s: a quick step
    LONGEST_LAG = 48  # 2.4 s: a slow stride on stairs

cdef double TINY = 1e-9

cdef struct Figures:
    double arm_angles_deg[6]
    double axes[4][3]  # Mean, variance, least, greatest
    double clipped_share, movement_mg, periodicity, vertical_share, fast_share, tremor_share, tremor_mg

cdef struct Room:
    float signals[LW_SIGNALS][LW_ROWS]
    float spectrum[LW_BINS][LW_SIGNALS][2]
    float slow[LW_SIGNALS][LW_SLOW_ROWS]
    float ranked[LW_MOST_RANKED][LW_COLUMNS]


def measure_contexts(
    const float[:, ::1] xyz, const Py_ssize_t[::1] edges, const Py_ssize_t[::1] places, const Py_ssize_t[::1] first_run,
    const float[:, ::1] acc_mg, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] chosen,
):
    """The fields of `Context`, for each chosen epoch.

    The first four are as in `resample.Runs`. Epoch n was sampled as acc_mg[rows[n]:rows[n + 1]].
    """
    cdef Py_ssize_t number, epoch, run, first, last
    cdef float* x
    for run in range(places.shape[0]):
        if not 0 <= places[run] <= LW_ROWS - (edges[run + 1] - edges[run]):
            raise ValueError("a run reaches beyond its epoch")
    cdef char[::1] memory = np.empty(sizeof(Room) + chosen.shape[0] * sizeof(Figures) + 64, np.int8)
    cdef Room* room = <Room*>((<uintptr_t>&memory[0] + 63) & ~<uintptr_t>63)
    cdef Figures* figures = <Figures*>(room + 1)
    with nogil:
        for number in range(chosen.shape[0]):
            epoch = chosen[number]
            first, last = first_run[epoch], first_run[epoch + 1]
            _axis_figures(&acc_mg[rows[epoch], 0], rows[epoch + 1] - rows[epoch], &figures[number])
            _arm_angles(&xyz[edges[first], 0], edges[last] - edges[first], room, &figures[number])
            if edges[last] - edges[first] < LW_ROWS:  # A gap stays 0, and adds no power.
                memset(room.signals, 0, sizeof(room.signals))
            for run in range(first, last):
                x = <float*>room.signals + places[run]
                lw_level(&xyz[edges[run], 0], edges[run + 1] - edges[run], x, x + LW_ROWS, x + 2 * LW_ROWS, x + 3 * LW_ROWS)
            lw_low_bins(<float*>room.signals, SLOW, <float*>room.spectrum)
            _shares(room, &figures[number])
            lw_band(<float*>room.spectrum, SLOW, FAST, <float*>room.slow)
            figures[number].movement_mg = _median_rms(room)
            figures[number].periodicity = _periodicity(room)
    return [_fields(&figures[number]) for number in range(chosen.shape[0])]


cdef dict _fields(const Figures* f):
    return {
        "arm_angles_deg": _three(f.arm_angles_deg, 1000) + _three(f.arm_angles_deg + 3, 1000),
        "mean_mg": _three(f.axes[0], 100),
        "variance_mg2": _three(f.axes[1], 100),
        "min_mg": _three(f.axes[2], 100),
        "max_mg": _three(f.axes[3], 100),
        "clipped_share": _rounded(f.clipped_share, 1e4),
        "movement_mg": _rounded(f.movement_mg, 100),
        "periodicity": _rounded(f.periodicity, 1e4),
        "vertical_share": _rounded(f.vertical_share, 1e4),
        "fast_share": _rounded(f.fast_share, 1e4),
        "tremor_share": _rounded(f.tremor_share, 1e4),
        "tremor_mg": _rounded(f.tremor_mg, 100),
    }


cdef tuple _three(const double* values, double per_unit):
    return _rounded(values[0], per_unit), _rounded(values[1], per_unit), _rounded(values[2], per_unit)


cdef inline double _rounded(double value, double per_unit) noexcept nogil:
    """Fewer digits make uploads smaller. Adding 0 turns -0 into 0, so that equal epochs are equal bytes."""
    return rint(value * per_unit) / per_unit + 0.0


cdef void _axis_figures(const float* xyz, int n, Figures* out) noexcept nogil:
    cdef float rails[6]
    cdef int hits[6]
    cdef int k, clipped = 0, large = 0, railed = 0
    lw_axis_figures(xyz, n, <double*>out.axes)
    for k in range(6):
        rails[k] = out.axes[2 + k // 3][k % 3]
        if fabs(rails[k]) >= SMALLEST_RAIL_MG:
            large += 1
        else:
            rails[k] = NAN
    if large:
        lw_at_extremes(xyz, n, rails, hits)
        for k in range(6):  # A free peak is reached once; a rail, again and again.
            if hits[k] >= 3:
                railed += 1
            else:
                rails[k] = NAN
    if railed:
        lw_at_rails(xyz, n, rails, &clipped)
    out.clipped_share = clipped / <double>n


cdef void _arm_angles(const float* xyz, Py_ssize_t rows, Room* room, Figures* out) noexcept nogil:
    """van Hees's angle for each sixth of an epoch's rows, from the medians of every fifth row."""
    cdef Py_ssize_t sixth, i, n = min((rows + 4) // 30, <Py_ssize_t>LW_MOST_RANKED)
    cdef const float* median
    memset(room.ranked, 0, sizeof(room.ranked))
    for sixth in range(6):
        for i in range(n):
            memcpy(&room.ranked[i][4 * sixth], xyz + 15 * (sixth * n + i), 3 * sizeof(float))
    lw_medians(<float*>room.ranked, n)
    for sixth in range(6):
        median = &room.ranked[LW_MIDDLE][4 * sixth]
        out.arm_angles_deg[sixth] = atan2(median[2], hypot(median[0], median[1])) * 180 / M_PI


cdef void _shares(const Room* room, Figures* out) noexcept nogil:
    """The tremor is the strongest 1 Hz of the fast band."""
    cdef double power[LW_BINS]
    cdef double slow = TINY, fast = 0, vertical = 0, moving = 0, peak = 0
    cdef Py_ssize_t i
    for i in range(SLOW, LW_BINS):
        power[i] = _power(room.spectrum[i][0]) + _power(room.spectrum[i][1]) + _power(room.spectrum[i][2])
    for i in range(SLOW, FAST):
        slow += power[i]
        vertical += _power(room.spectrum[i][3])
    for i in range(FAST, LW_BINS):
        fast += power[i]
        moving += power[i] - (power[i - TREMOR_BINS] if i - TREMOR_BINS >= FAST else 0)
        peak = max(peak, moving)
    out.vertical_share = min(vertical / slow, 1.0)
    out.fast_share, out.tremor_share, out.tremor_mg = fast / (slow + fast), peak / (slow + fast), sqrt(2 * peak)


cdef inline double _power(const float* value) noexcept nogil:
    return <double>value[0] * value[0] + <double>value[1] * value[1]


cdef double _median_rms(const Room* room) noexcept nogil:
    cdef float powers[MOVEMENT_WINDOWS]
    cdef float each[LW_SLOW_ROWS]
    cdef float median = 0
    cdef Py_ssize_t window, other, t, below
    for t in range(LW_SLOW_ROWS):
        each[t] = room.slow[0][t] * room.slow[0][t] + room.slow[1][t] * room.slow[1][t] + room.slow[2][t] * room.slow[2][t]
    memset(powers, 0, sizeof(powers))
    for t in range(MOVEMENT_WINDOW):
        for window in range(MOVEMENT_WINDOWS):
            powers[window] += each[window * MOVEMENT_WINDOW + t]
    for window in range(MOVEMENT_WINDOWS):  # The largest that has no more than half below it
        below = 0
        for other in range(MOVEMENT_WINDOWS):
            below += powers[other] < powers[window]
        median = max(median, powers[window] if 2 * below < MOVEMENT_WINDOWS else 0)
    return sqrt(median / MOVEMENT_WINDOW)


cdef double _periodicity(const Room* room) noexcept nogil:
    """The axes and the magnitude count half each, and must repeat at the same lag."""
    cdef double axes[LW_LAGS]
    cdef double size[LW_LAGS]
    cdef double weight, best, peaks = 0, power = 0
    cdef Py_ssize_t window, k, lag
    for window in range(LW_SLOW_ROWS // LW_WINDOW):
        memset(axes, 0, sizeof(axes))
        memset(size, 0, sizeof(size))
        for k in range(LW_SIGNALS):
            lw_autocorrelate(&room.slow[k][window * LW_WINDOW], &axes[0] if k < 3 else &size[0])
        weight, best = axes[0] / (size[0] + TINY), -INFINITY
        for lag in range(SHORTEST_LAG, LONGEST_LAG + 1):
            best = max(best, axes[lag] + weight * size[lag])
        # Windows weigh by their power, as they do in a score: ten seconds' walk in a still epoch is a walk.
        peaks += best
        power += axes[0] + weight * size[0]
    return min(max(peaks / (power + TINY), 0.0), 1.0)
