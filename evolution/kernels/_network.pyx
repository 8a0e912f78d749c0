"""Runs an artificial metabolic network (Lones et al. 2014, section III-D) over many series at once."""

import numpy as np

include "_simd.pxi"

cdef extern from "_network.h" nogil:
    enum: AMN_LANES, AMN_CHEMICALS
    void amn_run(const int* enzymes, const double* parameters, Py_ssize_t count, const double* initial, int between,
                 int after, const double* series, const double* lengths, Py_ssize_t steps, double* outputs)

LANES = AMN_LANES


def run(
    const int[:, ::1] enzymes, const double[::1] parameters, const double[::1] initial, int between, int after,
    const double[:, :, ::1] series, const double[:, ::1] lengths,
):
    """`series` is (group, step, lane), with each series at the end of its lane."""
    outputs = np.empty((series.shape[0], AMN_LANES))
    cdef double[:, ::1] out = outputs
    cdef Py_ssize_t group
    with nogil:
        for group in range(series.shape[0]):
            amn_run(&enzymes[0, 0], &parameters[0], enzymes.shape[0], &initial[0], between, after,
                    &series[group, 0, 0], &lengths[group, 0], series.shape[1], &out[group, 0])
    return outputs.ravel()
