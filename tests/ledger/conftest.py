import pytest

from tests.ledger.job import Job


@pytest.fixture
def job(cli, database):
    """Whatever a test does, the chain must hold afterwards."""
    yield (job := Job(cli, database))
    assert job.verifies()
