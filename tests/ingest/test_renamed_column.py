"""A declared column that is missing is offered only a column that could be the same one."""

import pytest

from lotgate import LotgateError
from tests.support import run

FORMAT = {"strict": True, "failed": ["F"], "survived": ["S"], "columns": {"time": "Cycles", "status": "Status"}}


@pytest.mark.parametrize(("new_name", "offered"), [("Actuations", "Actuations"), ("Cykles", "Cykles"), ("Nf", "…")])
def test_the_offer_is_a_time_or_nothing(write, new_name, offered):
    log = write(f"Batch,{new_name},Status\nA,500,S\n")
    with pytest.raises(LotgateError, match=f'time = "{offered}"'):
        run(log, **FORMAT)
