import pytest

from benchmarks.parts.paths import vector_path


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
