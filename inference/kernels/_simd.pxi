# Each kernel has its own copy of the choice, so each includes this.

cdef extern from "_simd.h" nogil:
    int lw_use_avx2
    int lw_has_avx2()


def use_avx2(bint wanted):
    """Choose the vector instructions, and say whether AVX2 is now in use. Tests try both."""
    global lw_use_avx2
    lw_use_avx2 = wanted and lw_has_avx2()
    return bool(lw_use_avx2)


use_avx2(True)
