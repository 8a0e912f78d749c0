import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Public recordings, which are not in this repository."""
    if not (folder := os.environ.get("LIDWATCH_DATA")):
        pytest.skip("LIDWATCH_DATA is not set")
    return Path(folder).resolve()
