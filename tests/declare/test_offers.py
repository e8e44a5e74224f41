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


@pytest.mark.parametrize(
    ("header", "names"), [("Fan", "f1 f2 f3 f4"), ("Prüfling", "links rechts links rechts"), ("Valve", "1 2 1 2")]
)
def test_a_column_of_distinct_names_is_offered_as_the_unit(cli, write, header, names):
    rows = "A,{},500,PASS\nA,{},120,FAIL\nB,{},500,PASS\nB,{},500,PASS\n".format(*names.split())
    write(f"Lot,{header},Hours,Result\n{rows}", "logs/a.csv")
    assert owner.declare(cli, "logs", {"columns": {"lot": "Lot", "unit": header}}) == ["columns.unit"]
    write(f"Lot,{header},Hours,Result\nC,9,500,PASS\nC,9,500,PASS\n", "logs/b.csv")
    assert "duplicate_unit" in cli("check logs --json --config lotgate.toml").out


def test_remarks_and_measurements_are_not_offered_as_the_unit(cli, write):
    log = write("Lot,Comments,Noise,Hours,Result\nA,quiet,41,500,PASS\nA,loud,67,120,FAIL\n")
    assert owner.declare(cli, log, {"columns": {"lot": "Lot"}}) == []


READPOINTS = "Lot,Hours,Sample Size,Failures\nK,100,20,0\nK,500,20,1\nK,1000,{},0\n"


@pytest.mark.parametrize(
    ("truth", "right"), [({"repeats": "add"}, (60, 1, 31_500)), ({"failures_are": "new"}, (20, 1, 19_100))]
)
def test_fresh_samples_are_offered_where_the_failures_fall(cli, write, truth, right):
    log = write(READPOINTS.format(20))
    assert owner.declare(cli, log, truth | {"columns": {}}) == list(truth)
    assert owner.checked_totals(cli, log) == right


def test_units_that_fall_by_their_failures_are_one_sample(cli, write):
    assert owner.declare(cli, write(READPOINTS.format(19)), {"columns": {}}) == []


def test_a_number_goes_in_place_of_the_dots(cli, write):
    log = write("Lot,Serial,Hours\nA,s1,200\nA,s2,500\nA,s3,500\n")
    cli("init --from", log)
    taken = owner.CONFIG.read_text(encoding="utf-8").replace("# runout = ", "runout = ")
    write(taken, "lotgate.toml")
    assert "Put the value in its place" in cli("init --from", log).err
    write(taken.replace("runout = …", "runout = 500"), "lotgate.toml")
    assert "is finished" in cli("init --from", log).out
    assert owner.checked_totals(cli, log) == (3, 1, 1200)
