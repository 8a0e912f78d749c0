"""The bottom-up development of an implicit context genome (Lones et al. 2014, section III-C)."""

import numpy as np

from libc.math cimport INFINITY

# Of `inference.measuring.expression.Op`. A function gene g is the op g + 1, and has element g of a profile.
cdef enum:
    INPUT = 0
    CONSTANT = 1
    ABS = 9
    FUNCTIONS = 9


cdef inline int _arity(int op) noexcept nogil:
    return 0 if op == CONSTANT else 1 if op == ABS else 2


cdef Py_ssize_t _closest(const double* wanted, const double[:, ::1] offered, Py_ssize_t inputs, Py_ssize_t nodes) noexcept nogil:
    """The source nearest by Euclidean distance: a window offset, or `inputs` plus one of the first `nodes` nodes."""
    cdef Py_ssize_t source, k, best = -1, size = offered.shape[1]
    cdef double distance, least = INFINITY, length = 0
    for k in range(size):
        length += wanted[k] * wanted[k]
    for source in range(inputs + nodes):
        if source < inputs:  # Its profile is 1 in its own element and 0 elsewhere.
            distance = length + 1 - 2 * wanted[FUNCTIONS + source]
        else:
            distance = 0
            for k in range(size):
                distance += (wanted[k] - offered[source - inputs, k]) * (wanted[k] - offered[source - inputs, k])
        if distance < least:
            best, least = source, distance
    return best


def develop(
    const int[::1] functions, const double[:, :, ::1] wanted, const double[::1] constants,
    const double[::1] output, Py_ssize_t rows,
):
    """The code and constants of the part of the grid that the output depends on."""
    cdef Py_ssize_t nodes = functions.shape[0], size = output.shape[0], inputs = size - FUNCTIONS
    cdef Py_ssize_t node, side, k, source, last, length = 0, used = 0
    cdef int arity
    cdef double[:, ::1] offered = np.zeros((nodes, size))
    cdef Py_ssize_t[:, ::1] bound = np.zeros((nodes, 2), np.intp)
    cdef int[::1] register = np.zeros(inputs + nodes, np.intc)  # First whether it is used, and then where it is
    code_array, constant_array = np.zeros((inputs + nodes, 3), np.intc), np.empty(nodes)
    cdef int[:, ::1] code = code_array
    cdef double[::1] values = constant_array
    with nogil:
        for node in range(nodes):
            arity = _arity(functions[node] + 1)
            # Equation 1: half its own function, and half the mean of the profiles that it asks for.
            offered[node, functions[node]] = 0.5 if arity else 1
            for side in range(arity):
                bound[node, side] = _closest(&wanted[node, side, 0], offered, inputs, node - node % rows)
                for k in range(size):
                    offered[node, k] += 0.5 * wanted[node, side, k] / arity
        last = _closest(&output[0], offered, inputs, nodes)
        register[last] = 1
        for node in range(nodes - 1, -1, -1):
            if register[inputs + node]:
                for side in range(_arity(functions[node] + 1)):
                    register[bound[node, side]] = 1
        for source in range(last + 1):
            if not register[source]:
                continue
            register[source], node = length, source - inputs
            if source < inputs:
                code[length, 0], code[length, 1] = INPUT, source
            elif functions[node] + 1 == CONSTANT:
                code[length, 0], code[length, 1], values[used] = CONSTANT, used, constants[node]
                used += 1
            else:
                code[length, 0] = functions[node] + 1
                for side in range(_arity(functions[node] + 1)):
                    code[length, 1 + side] = register[bound[node, side]]
            length += 1
    return code_array[:length], constant_array[:used]
