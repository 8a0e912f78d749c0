"""Chooses the kernels' vector instructions, so that both paths can be timed and tested."""

from contextlib import contextmanager

from inference import _context, _kernel, _resample


@contextmanager
def vector_path(avx2):
    try:
        for module in (_context, _kernel, _resample):
            module.use_avx2(avx2)
        yield
    finally:
        for module in (_context, _kernel, _resample):
            module.use_avx2(True)
