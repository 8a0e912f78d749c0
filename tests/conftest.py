import os
import random
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib.font_manager import fontManager

from benchmarks.parts.postgresql import running_postgresql
from tests.clinic import HOME_ZONE, open_clinic

LONGEST_TEST = timedelta(minutes=3)  # Of those that use `one_date`, on a busy machine

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def seeded_jitter():
    """A gateway waits for a random time before it tries a band again, which can cost an epoch."""
    random.seed(1)


@pytest.fixture(scope="session", autouse=True)
def only_bundled_fonts():
    """Charts that are drawn in this process see matplotlib's own fonts, and none of the machine's."""
    folder = matplotlib.get_data_path()
    fontManager.ttflist = [font for font in fontManager.ttflist if Path(font.fname).is_relative_to(folder)]


@pytest.fixture
def one_date():
    """For a test that speaks of the patient's "today". Just before their midnight, it waits for the new day."""
    while True:
        start = datetime.now(UTC)
        end = start + LONGEST_TEST
        if start.astimezone(HOME_ZONE).date() == end.astimezone(HOME_ZONE).date():
            return
        time.sleep(1)


@pytest.fixture(scope="session")
def data():
    """Public recordings, which are not in this repository."""
    if not (folder := os.environ.get("LIDWATCH_DATA")):
        pytest.skip("LIDWATCH_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def postgresql():
    with running_postgresql() as new_database:
        yield new_database


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.system)])
def database_url(request, tmp_path):
    return f"sqlite:///{tmp_path}/server.db" if request.param == "sqlite" else request.getfixturevalue("postgresql")()


@pytest.fixture
def clinic(database_url):
    with open_clinic(database_url) as clinic:
        yield clinic


@pytest.fixture
def small_clinic(tmp_path):
    """For tests that do not depend on the kind of database."""
    with open_clinic(f"sqlite:///{tmp_path}/server.db") as clinic:
        yield clinic
