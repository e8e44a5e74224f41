"""`init --from` offers the true reading of these simulated logs. Totals are worked by hand."""

import pytest

from tests.declare import owner

METERS = [
    "Meter In (h),Meter Out (h)",
    "Hours In,Hours Out",
    "On,Off",
    "Hour Meter Start,Hour Meter End",
    "Odometer Start,Odometer End",
    "Initial Hours,Final Hours",
    "Cycles Before,Cycles After",
    "Hours at Install,Hours at Removal",
]


@pytest.mark.parametrize("headers", METERS)
def test_the_first_answer_on_two_readings_of_a_meter_is_their_span(cli, write, headers):
    log = write(f"Lot,Serial,{headers},Result\nA,m1,1200,1300,PASS\nA,m2,3400,3450,FAIL\n")
    first, last = headers.split(",")
    truth = {"start_is": "age", "columns": {"lot": "Lot", "time": last, "start": first}}
    cli("init --from", log)
    text = owner.CONFIG.read_text(encoding="utf-8")
    for question in owner.open_questions(text):
        assert owner.true_option(text.split("\n"), question, truth) == question.options[0]
    owner.declare(cli, log, truth)
    assert owner.checked_totals(cli, log) == (2, 1, 150)


def test_a_pair_that_runs_backwards_is_no_span(cli, write):
    cli("init --from", write("Lot,Serial,Hours On,Hours Off,Result\nA,m1,900,100,PASS\nA,m2,400,50,FAIL\n"))
    text = owner.CONFIG.read_text(encoding="utf-8")
    assert '# columns.time = "Hours On"' in text
    assert "it runs from" not in text
