"""The samples in a frame of band protocol 2: one whole, then blocks of eight deltas. See docs/band-protocol.md."""

from libc.stdint cimport int16_t, uint8_t, uint16_t, uint32_t

import numpy as np

cdef enum:
    BLOCK = 8
    MOST_SAMPLES = 249  # The count is one byte.
    MOST_BYTES = 256


def pack(const int16_t[:, ::1] rows, Py_ssize_t room, bint keep_back):
    """(count, bytes) for each frame, of up to `room` bytes. With `keep_back`, a last one that could grow is left out."""
    cdef uint8_t out[MOST_BYTES + 128]
    cdef Py_ssize_t first = 0, count, size, more, axis, axes = rows.shape[1]
    cdef bint full
    if axes not in (3, 6) or not 128 <= room <= MOST_BYTES:
        raise ValueError("a frame holds three or six axes, in 128 to 256 bytes")
    frames = []
    while first < rows.shape[0]:
        for axis in range(axes):
            out[2 * axis], out[2 * axis + 1] = rows[first, axis] & 0xFF, <uint16_t>rows[first, axis] >> 8
        count, size, full = 1, 2 * axes, False
        while not full and first + count + (BLOCK - 1 if keep_back else 0) < rows.shape[0]:
            more = min(<Py_ssize_t>BLOCK, rows.shape[0] - first - count)
            axis = _pack_block(&rows[first + count - 1, 0], more, axes, out + size)
            if size + axis <= room:
                count, size = count + more, size + axis
                full = count == MOST_SAMPLES
            else:
                full = True
        if keep_back and not full:
            break
        frames.append((count, out[:size]))
        first += count
    return frames


cdef Py_ssize_t _pack_block(const int16_t* before, Py_ssize_t count, Py_ssize_t axes, uint8_t* out) noexcept:
    cdef uint16_t codes[BLOCK]
    cdef uint16_t delta, seen, widths = 0
    cdef uint32_t held
    cdef Py_ssize_t axis, i, width, bits, header = 0, size = 0
    for axis in range(axes):
        if axis % 3 == 0:
            header, size, widths = size, size + 2, 0
        seen = 0
        for i in range(BLOCK):
            delta = <uint16_t>(before[(i + 1) * axes + axis] - before[i * axes + axis]) if i < count else 0
            codes[i] = <uint16_t>(delta << 1) ^ (0xFFFF if delta & 0x8000 else 0)
            seen |= codes[i]
        width = 0
        while seen >> width:
            width += 1
        widths |= width << 5 * (axis % 3)
        out[header], out[header + 1] = widths & 0xFF, widths >> 8
        held = bits = 0
        for i in range(BLOCK):
            held, bits = held | <uint32_t>codes[i] << bits, bits + width
            while bits >= 8:
                out[size] = held & 0xFF
                size, held, bits = size + 1, held >> 8, bits - 8
    return size


cpdef bint is_whole(bytes body, Py_ssize_t count, Py_ssize_t axes):
    """Whether `body` is exactly `count` samples."""
    cdef const uint8_t* data = body
    cdef Py_ssize_t at = 2 * axes, size = len(body), _, axis, widths
    if count < 1 or count > MOST_SAMPLES or (axes != 3 and axes != 6):
        return False
    for _ in range((count + BLOCK - 2) // BLOCK * (axes // 3)):
        if at + 2 > size:
            return False
        widths, at = data[at] | data[at + 1] << 8, at + 2
        for axis in range(3):
            if widths >> 5 * axis & 31 > 16:
                return False
            at += widths >> 5 * axis & 31
    return at == size


def unpack(list bodies, list counts, Py_ssize_t axes):
    """The rows of all these frames."""
    result = np.empty((sum(counts), axes), np.int16)
    cdef int16_t[:, ::1] rows = result
    cdef Py_ssize_t row = 0, count
    cdef bytes body
    for body, count in zip(bodies, counts, strict=True):
        if not is_whole(body, count, axes):
            raise ValueError("a frame is not whole")
        _unpack_frame(body, count, axes, &rows[row, 0])
        row += count
    return result


cdef void _unpack_frame(const uint8_t* data, Py_ssize_t count, Py_ssize_t axes, int16_t* rows) noexcept:
    cdef Py_ssize_t axis, first, row, width, bits, widths = 0
    cdef uint32_t held, code
    for axis in range(axes):
        rows[axis] = <int16_t>(data[2 * axis] | data[2 * axis + 1] << 8)
    data += 2 * axes
    for first in range(1, count, BLOCK):
        for axis in range(axes):
            if axis % 3 == 0:
                widths = data[0] | data[1] << 8
                data += 2
            width = widths >> 5 * (axis % 3) & 31
            held = bits = 0
            for row in range(first, first + BLOCK):
                while bits < width:
                    held, bits = held | <uint32_t>data[0] << bits, bits + 8
                    data += 1
                code = held & ((1u << width) - 1)
                held, bits = held >> width, bits - width
                if row < count:
                    rows[row * axes + axis] = <int16_t>(rows[(row - 1) * axes + axis] + ((code >> 1) ^ -(code & 1)))
