import pytest

from lidwatch.commands.simulate.simulated_files import write_cohort


@pytest.fixture(scope="session")
def labels(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("cohort"), seed=1, people=6)
