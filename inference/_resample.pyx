"""The two inner loops of `inference.resample`, over three axes at once and without the GIL."""

import numpy as np

from libc.math cimport ceil, floor


def spline(const double[::1] knots, const double[:, ::1] xyz, Py_ssize_t count):
    """The natural cubic spline through `xyz` at rising `knots`, read at 0, 1, ... count - 1."""
    cdef Py_ssize_t n = knots.shape[0], i, k, axis
    result = np.empty((count, 3))
    cdef double[:, ::1] out = result, bend = np.zeros((n, 3))
    cdef double[::1] upper = np.zeros(n)
    cdef double left, right, pivot, a, b, per_left, per_right
    with nogil:
        for i in range(1, n - 1):  # Thomas's algorithm, for a sixth of each second derivative
            left, right = knots[i] - knots[i - 1], knots[i + 1] - knots[i]
            per_left, per_right = 1 / left, 1 / right
            pivot = 1 / (2 * (left + right) - left * upper[i - 1])
            upper[i] = right * pivot
            for axis in range(3):
                a = (xyz[i + 1, axis] - xyz[i, axis]) * per_right
                b = (xyz[i, axis] - xyz[i - 1, axis]) * per_left
                bend[i, axis] = (a - b - left * bend[i - 1, axis]) * pivot
        for i in range(n - 2, 0, -1):
            for axis in range(3):
                bend[i, axis] -= upper[i] * bend[i + 1, axis]
        i = 0
        for k in range(count):
            while i < n - 2 and knots[i + 1] < k:
                i += 1
            right = knots[i + 1] - knots[i]
            b = (k - knots[i]) / right
            a = 1 - b
            for axis in range(3):
                out[k, axis] = xyz[i, axis] + b * (xyz[i + 1, axis] - xyz[i, axis]) + right * right * (
                    (a * a * a - a) * bend[i, axis] + (b * b * b - b) * bend[i + 1, axis]
                )
    return result


def convolve(
    const double[:, ::1] xyz, double first, double step, Py_ssize_t count,
    const double[::1] half_kernel, double reach,
):
    """Filter evenly spaced `xyz`, and read it at rows first, first + step, ...

    `half_kernel` runs from the centre to `reach` rows away, with one spare entry after that.
    """
    cdef Py_ssize_t k, i, cell, low, high
    result = np.empty((count, 3))
    cdef double[:, ::1] out = result
    cdef double centre, place, weight, total, x, y, z
    cdef double cells_per_row = (half_kernel.shape[0] - 2) / reach
    with nogil:
        for k in range(count):
            centre = first + k * step
            low = max(<Py_ssize_t>ceil(centre - reach), 0)
            high = min(<Py_ssize_t>floor(centre + reach), xyz.shape[0] - 1)
            total = x = y = z = 0
            for i in range(low, high + 1):
                place = abs(i - centre) * cells_per_row
                cell = <Py_ssize_t>place
                weight = half_kernel[cell] + (place - cell) * (half_kernel[cell + 1] - half_kernel[cell])
                total += weight
                x += weight * xyz[i, 0]
                y += weight * xyz[i, 1]
                z += weight * xyz[i, 2]
            # Dividing by the weights keeps gravity exact, so a still band stays still.
            out[k, 0], out[k, 1], out[k, 2] = x / total, y / total, z / total
    return result


def even_step(const long long[::1] time_us):
    """The step between rows if it never varies, and else 0."""
    cdef Py_ssize_t i
    cdef long long step = time_us[1] - time_us[0], differs = 0
    with nogil:
        for i in range(2, time_us.shape[0]):
            differs |= (time_us[i] - time_us[i - 1]) ^ step
    return 0 if differs else step
