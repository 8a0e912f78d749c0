import pytest

from tests.mock_provider import running_mock


@pytest.fixture
def provider():
    with running_mock() as provider:
        yield provider
