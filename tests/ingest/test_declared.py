"""A strict format reads every honest night, and lets no changed file pass."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lotgate import LotgateError
from tests.support import SHOW, codes, records, run, totals, verdicts

NIGHTS = 25
PUMPS = {
    "strict": True,
    "layout": "units",
    "columns": {"lot": "Build", "unit": "Pump S/N", "time": "Test Hours", "status": "P/F"},
    "unused": ["Operator", "Group"],
    "failed": ["FAIL"],
    "survived": ["PASS"],
    "time_unit": "h",
    "skip_rows": {"Group": ["Control"]},
    "checks": {"Test Hours": {"max": 1100}},
}
HEADER = "Build,Pump S/N,Test Hours,P/F,Operator,Group\n"


def lives(rng):
    """Three simulated lots of 12, which are stopped at 1,000 h. Many nights have no failure."""
    life = np.minimum(rng.exponential(rng.choice([3000, 90_000]), 36).round() + 20, 1000)
    return pd.DataFrame({"lot": np.repeat(["K1", "K2", "K3"], 12), "life": life, "failed": life < 1000})


def pumps(true, rng):
    rows = {"Build": true.lot, "Pump S/N": [f"P{at}" for at in true.index], "Test Hours": true.life}
    return pd.DataFrame(rows).assign(
        **{"P/F": np.where(true.failed, "FAIL", "PASS")}, Operator=rng.choice(["am", "pm"], 36), Group="Test"
    )


def counted(true, rng):
    rows = true.value_counts().reset_index()
    return pd.DataFrame(
        {
            "Charge": rows.lot,
            "Dauer": rows.life,
            "Code": rows.failed.map({True: "K2", False: "K1"}),
            "Anz": rows["count"],
        }
    )


def own_time(true, rng):
    return pd.DataFrame(
        {"WO": true.lot, "Length": 1000, "When": true.life.where(true.failed), "Res": np.where(true.failed, "NG", "G")}
    )


def summaries(true, rng):
    each = true.groupby("lot", as_index=False).agg(N=("life", "size"), Bad=("failed", "sum"), Sum=("life", "sum"))
    return each.rename(columns={"lot": "Order"})


def strict(time, most, **keys):
    return {"strict": True, "time_unit": "h", "checks": {time: {"max": most}}} | keys


FORMATS = {
    pumps: PUMPS,
    counted: strict(
        "Dauer",
        1100,
        columns={"lot": "Charge", "time": "Dauer", "status": "Code", "count": "Anz"},
        failed=["K2"],
        survived=["K1"],
    ),
    own_time: strict(
        "Length",
        1100,
        columns={"lot": "WO", "time": "Length", "failed_at": "When", "status": "Res"},
        failed=["NG"],
        survived=["G"],
    ),
    summaries: strict("Sum", 12_000, columns={"lot": "Order", "units": "N", "failures": "Bad", "total_life": "Sum"}),
}


def changes(log, keys):
    roles = keys["columns"]
    (time,) = keys["checks"]
    yield from (log.rename(columns={header: "Other"}) for header in roles.values())
    yield from (log.drop(columns=header) for header in roles.values())
    yield log.assign(Frequency=50)
    yield log.assign(**{time: log[time] * 60})
    if "status" in roles:
        yield log.assign(**{roles["status"]: log[roles["status"]].mask(~log[roles["lot"]].duplicated(), "OK")})


@pytest.mark.long
@pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.__name__)
def test_honest_nights_raise_no_alarm_and_changed_ones_give_no_accept(write, form):
    for night in range(NIGHTS):
        true = lives(rng := np.random.default_rng(night))
        log = form(true, rng)
        log = log.iloc[rng.permutation(len(log)), rng.permutation(log.shape[1])]
        result = run(write(log.to_csv(index=False, sep=rng.choice(list(",;\t")))), **FORMATS[form])
        assert totals(result) == {lot: (12, rows.failed.sum(), rows.life.sum()) for lot, rows in true.groupby("lot")}
        assert set(verdicts(result).values()) == {"accept"} and codes(result) <= {"not_exponential", "unlike_lots"}
        for changed in changes(log, FORMATS[form]) if night < 3 else ():
            with suppress(LotgateError):
                assert "accept" not in verdicts(run(write(changed.to_csv(index=False)), **FORMATS[form])).values()


@pytest.mark.parametrize(
    "keys",
    [
        {"columns": {"time": "Dauer"}},
        FORMATS[counted]
        | {
            "columns": {"lot": "lot", "time": "Dauer", "status": "status"},
            "failed": ["failed"],
            "survived": ["withdrawn", "survived"],
        },
    ],
    ids=["guessed", "declared"],
)
@pytest.mark.parametrize("files", [2, 3, 7])
def test_a_verdict_does_not_depend_on_how_rows_are_dealt_into_files(write, keys, files):
    rng, lots = np.random.default_rng(files), 3000 if files == 2 else 300
    life, pulled = rng.exponential(6000, 20 * lots), rng.exponential(8000, 20 * lots)
    time = np.minimum(np.minimum(life, pulled), 1000)
    status = np.select([time == life, time == pulled], ["failed", "withdrawn"], "survived")
    log = pd.DataFrame({"lot": np.repeat(np.arange(lots), 20), "Dauer": time.round(1), "status": status})
    for number, part in log.groupby(rng.integers(files, size=len(log))):
        write(part.to_csv(index=False), f"dealt/{number}.csv")
    plan = SHOW | {"goal": 2500}
    whole = run(write(log.to_csv(index=False)), plan, **keys).decisions
    assert {"accept", "continue"} <= set(whole.verdict) and "invalid" not in set(whole.verdict)
    pd.testing.assert_frame_equal(run("dealt", plan, **keys).decisions, whole)


def test_a_missing_column_stops_the_run_with_the_line_that_mends_it(write):
    with pytest.raises(LotgateError, match=r"(?s)log.csv.*'P/F', which is missing.*status = \"Result\""):
        run(write(HEADER.replace("P/F", "Result") + "A,1,500,PASS,x,Test\n"), **PUMPS)


def test_skipped_rows_earn_no_life_and_a_failure_among_them_is_heard(write):
    result = run(write(HEADER + "A,1,500,PASS,x,Test\nA,2,900,PASS,x,control\nA,3,9,FAIL,x,Control\n"), **PUMPS)
    assert totals(result) == {"A": (1, 0, 500)} and codes(result) == {"skipped_failure"}


def test_a_repeated_serial_number_is_still_an_error(write):
    assert codes(run(write(HEADER + "A,1,500,PASS,x,Test\n" * 2), **PUMPS)) == {"duplicate_unit"}


def test_unused_columns_are_watched_until_they_are_ignored(write):
    log, keys = write(HEADER.replace("Operator", "Remarks") + "A,1,500,PASS,found dead,Test\n"), PUMPS | {"unused": []}
    assert verdicts(run(log, **keys | {"unused": ["Remarks"]})) == {"A": "invalid"}
    assert verdicts(run(log, **keys | {"ignore": ["Remarks"]})) == {"A": "accept"}


@pytest.mark.parametrize(
    ("check", "good", "bad"),
    [
        ({"min": 120}, "120", "119"),
        ({"max": 130}, "130", "hot"),
        ({"allowed": ["a", 2]}, "A", "b"),
        ({"matches": r"\d+C"}, "85C", "85C?"),
        ({"required": True}, "x", ""),
    ],
)
def test_a_row_that_fails_a_check_makes_its_lot_invalid(write, check, good, bad):
    result = run(write(f"lot,time,status,Oven\nA,5,ok,{good}\nB,5,ok,{bad}\n"), checks={"Oven": check})
    assert verdicts(result) == {"A": "accept", "B": "invalid"}
    assert records(result.findings[["code", "row", "column"]]) == [{"code": "failed_check", "row": 3, "column": "Oven"}]


def test_dates_follow_the_declared_format(write):
    log = write("lot,start,end,status\nA,26-03-02,26-03-14,ok\n")
    with pytest.raises(LotgateError, match="date_format"):
        run(log, time_unit="d")
    assert totals(run(log, time_unit="d", date_format="%y-%m-%d")) == {"A": (1, 0, 12)}


def test_a_guessed_reading_is_said_and_can_fail_the_gate(cli, write):
    write("time,status\n500,ok\n")
    write(plan := '[plans.p]\nkind = "demonstration"\ngoal = 1\n', "guess.toml")
    write(
        plan + '[input]\nstrict = true\ncolumns = { time = "time", status = "status" }\nsurvived = ["ok"]',
        "strict.toml",
    )
    guessed = cli("audit log.csv --config guess.toml --fail-on guessed")
    assert guessed.status == 1 and "init --from" in guessed.out
    assert "init --from" in Path("audit-report/report.html").read_text()
    assert json.loads(Path("audit-report/run.json").read_text())["reading"]["guessed"]
    assert cli("audit log.csv --config strict.toml --fail-on guessed").status == 0
