import pytest

from tests.ledger.plant import Plant


@pytest.fixture
def plant(cli):
    return Plant(cli, "ledger.db")
