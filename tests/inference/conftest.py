from contextlib import contextmanager

import pytest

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


@pytest.fixture(scope="module", params=["avx2", "plain"])
def each_path(request):
    with vector_path(request.param == "avx2"):
        yield


@pytest.fixture
def without_avx2():
    def run(work):
        with vector_path(False):
            return work()

    return run
