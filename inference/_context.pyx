"""The loops of `inference.context` and `inference.stillness`, which say what each measure is."""

import numpy as np

from libc.math cimport INFINITY, M_PI, atan2, fabs, fabsf, hypot, rint, sqrt
from libc.string cimport memcpy, memset

include "_simd.pxi"

cdef extern from "_context.h" nogil:
    enum: LW_LAGS, LW_MOST_MEDIAN
    void lw_axis_figures(const float*, Py_ssize_t, double*)
    void lw_level(const double*, int, float*, Py_ssize_t)
    void lw_autocorrelate(const float*, Py_ssize_t, double*)
    void lw_median(const float*, int, float*)

cdef enum:
    LONGEST_WINDOW = 256

cdef double TINY = 1e-9


cdef inline double _rounded(double value, double per_unit) noexcept nogil:
    """Fewer digits make uploads smaller. Adding 0 turns -0 into 0, so that equal epochs are equal bytes."""
    return rint(value * per_unit) / per_unit + 0.0


def all_real(const float[:, ::1] xyz, float largest):
    cdef const float* values = &xyz[0, 0]
    cdef Py_ssize_t i
    cdef int odd = 0
    cdef float total
    with nogil:
        for i in range(3 * xyz.shape[0] - 2):  # Any three in a row, which vectorises. The caller looks closer.
            total = fabsf(values[i]) + fabsf(values[i + 1]) + fabsf(values[i + 2])
            odd |= (total == 0) | (not total < largest)
    return not odd


def axis_figures(const float[:, ::1] xyz, double smallest_rail):
    """Mean, variance, least and greatest, each by axis. Then the share of samples at a rail."""
    cdef double out[12]
    cdef double rail[6]
    cdef int rail_axis[6]
    cdef Py_ssize_t i, k, n = xyz.shape[0], rails = 0, hits, clipped = 0
    with nogil:
        lw_axis_figures(&xyz[0, 0], n, out)
        for k in range(6):  # A free peak is reached once; a rail, again and again.
            hits = 0
            for i in range(n if fabs(out[6 + k]) >= smallest_rail else 0):
                hits += fabs(xyz[i, k % 3] - out[6 + k]) < 0.5
            if hits >= 3:
                rail[rails], rail_axis[rails] = out[6 + k], k % 3
                rails += 1
        for i in range(n if rails else 0):
            hits = 0
            for k in range(rails):
                hits |= fabs(xyz[i, rail_axis[k]] - rail[k]) < 0.5
            clipped += hits
        for k in range(12):
            out[k] = _rounded(out[k], 100)
    return *[(out[k], out[k + 1], out[k + 2]) for k in (0, 3, 6, 9)], _rounded(clipped / <double>n, 1e4)


def level(const double[:, ::1] xyz, float[:, ::1] signals, Py_ssize_t first):
    if first + xyz.shape[0] > signals.shape[1]:
        raise ValueError("the run is longer than its epoch")
    with nogil:
        lw_level(&xyz[0, 0], xyz.shape[0], &signals[0, first], signals.shape[1])


def band_figures(const float complex[:, ::1] spectrum, Py_ssize_t slow, Py_ssize_t fast, Py_ssize_t end, Py_ssize_t width):
    """The vertical, fast and tremor shares, and the tremor's RMS. The tremor is the strongest `width` fast bins."""
    cdef double slow_sum = TINY, fast_sum = 0, vertical = 0, moving = 0, peak = 0
    cdef Py_ssize_t i
    for i in range(slow, fast):
        slow_sum += _power(spectrum, i, 0, 3)
        vertical += _power(spectrum, i, 3, 4)
    for i in range(fast, end):
        fast_sum += _power(spectrum, i, 0, 3)
        moving += _power(spectrum, i, 0, 3) - (_power(spectrum, i - width, 0, 3) if i - width >= fast else 0)
        peak = max(peak, moving)
    cdef double total = slow_sum + fast_sum
    return (
        _rounded(min(vertical / slow_sum, 1.0), 1e4),
        _rounded(fast_sum / total, 1e4),
        _rounded(peak / total, 1e4),
        _rounded(sqrt(2 * peak), 100),
    )


cdef inline double _power(const float complex[:, ::1] spectrum, Py_ssize_t i, int first, int last) noexcept nogil:
    cdef double power = 0
    cdef int k
    for k in range(first, last):
        power += <double>spectrum[k, i].real ** 2 + <double>spectrum[k, i].imag ** 2
    return power


def median_rms(const float[:, ::1] movement, Py_ssize_t window):
    cdef float powers[LW_MOST_MEDIAN]
    cdef float median
    cdef Py_ssize_t number, t, count = min(movement.shape[1] // window, <Py_ssize_t>LW_MOST_MEDIAN)
    for number in range(LW_MOST_MEDIAN):
        powers[number] = 0 if number < count else INFINITY
    for t in range(window):
        for number in range(count):
            powers[number] += (
                movement[0, number * window + t] ** 2 + movement[1, number * window + t] ** 2 + movement[2, number * window + t] ** 2
            )
    lw_median(powers, count, &median)
    return _rounded(sqrt(median / window), 100)


def periodicity(const float[:, ::1] movement, Py_ssize_t window, Py_ssize_t shortest, Py_ssize_t longest):
    """The axes and the magnitude count half each, and must repeat at the same lag."""
    if window % 4 or window > LONGEST_WINDOW or longest >= LW_LAGS:
        raise ValueError("the window or the lag is too long")
    cdef float padded[LONGEST_WINDOW + LW_LAGS]
    cdef double axes[LW_LAGS]
    cdef double size[LW_LAGS]
    cdef double weight, best, peaks = 0, power = 0
    cdef Py_ssize_t number, k, lag
    with nogil:
        memset(padded, 0, sizeof(padded))
        for number in range(movement.shape[1] // window):
            for lag in range(LW_LAGS):
                axes[lag] = size[lag] = 0
            for k in range(4):
                memcpy(padded, &movement[k, number * window], window * sizeof(float))
                lw_autocorrelate(padded, window, &axes[0] if k < 3 else &size[0])
            weight, best = axes[0] / (size[0] + TINY), -INFINITY
            for lag in range(shortest, longest + 1):
                best = max(best, axes[lag] + weight * size[lag])
            # Windows weigh by their power, as they do in a score: ten seconds' walk in a still epoch is a walk.
            peaks += best
            power += axes[0] + weight * size[0]
    return _rounded(min(max(peaks / (power + TINY), 0.0), 1.0), 1e4)


def arm_angles(const double[:, ::1] xyz):
    """van Hees's angle for each sixth of an epoch's rows, from the medians of every fifth row."""
    cdef float values[LW_MOST_MEDIAN]
    cdef float medians[3]
    cdef double angles[6]
    cdef int sixth, k, i, n = min((xyz.shape[0] + 4) // 30, <Py_ssize_t>LW_MOST_MEDIAN)
    with nogil:
        for i in range(LW_MOST_MEDIAN):
            values[i] = INFINITY
        for sixth in range(6):
            for k in range(3):
                for i in range(n):
                    values[i] = xyz[5 * (sixth * n + i), k]
                lw_median(values, n, &medians[k])
            angles[sixth] = _rounded(atan2(medians[2], hypot(medians[0], medians[1])) * 180 / M_PI, 1000)
    return angles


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
