import pytest

from tests.ledger.job import Job
from tests.ledger.plant import Plant


@pytest.fixture
def job(cli, database):
    """Whatever a test does, the chain must hold afterwards."""
    yield (job := Job(cli, database))
    assert job.verifies()


@pytest.fixture
def plant(cli):
    """On SQLite. The model's runs take the same rules to PostgreSQL."""
    return Plant(cli, "ledger.db")
