"""Chooses the kernels' vector instructions, so that both paths can be timed and tested."""

from contextlib import contextmanager

from evolution import _network
from inference import _context, _kernel, _resample

KERNELS = (_context, _kernel, _network, _resample)


@contextmanager
def vector_path(avx2):
    try:
        for module in KERNELS:
            module.use_avx2(avx2)
        yield
    finally:
        for module in KERNELS:
            module.use_avx2(True)
