"""A unit's spells and snapshots are held against their dates. All logs here are simulated."""

import numpy as np
import pyarrow as pa
import pytest

import lotgate
from lotgate.ingest.layouts.latest import drop_superseded
from tests.support import SHOW

FORMAT = {
    "strict": True,
    "columns": {"lot": "Lot", "unit": "Serial", "time": "Hours", "status": "Status"},
    "failed": ["F"],
    "running": ["R"],
    "time_unit": "h",
    "decimal": ".",
}


@pytest.fixture(params=[False, True], ids=["one file", "a file for each row, named backwards"])
def audit(write, request):
    """Audit rows of one lot, each a serial, a date, hours and a status. A slash between spaces ends a row."""

    def audit_rows(repeats, header, text):
        rows = [f"A,{row}\n" for row in text.split(" / ")]
        for number, part in enumerate(rows[::-1] if request.param else ["".join(rows)]):
            write(f"Lot,Serial,{header},Hours,Status\n{part}", f"logs/{number}.csv")
        config = {"plans": {"p": SHOW}, "input": FORMAT | {"unused": [header], "repeats": repeats}}
        return lotgate.audit("logs", config, as_of="2026-03-24")

    return audit_rows


@pytest.mark.parametrize(
    ("repeats", "header", "rows"),
    [
        ("stints", "Start Date", "a,2026-01-10,280,R / a,2026-01-14,230,R"),
        ("stints", "Start Date", "a,2026-03-10,280,R / a,2026-03-10,230,R"),
        ("stints", "Start Date", "a,2026-01-10,45,R / a,2026-01-11,45,R / a,2026-01-12,45,R"),
        ("latest", "Date", "a,2026-03-20,24,R / b,2026-03-20,24,R / a,2026-03-21,48,R / b,2026-03-21,520,R"),
        ("latest", "Last Checked", "a,2026-03-20,24,R / a,2026-03-21,69,R / a,2026-03-22,114,R"),
        ("latest", "Date", "a,20.03.2026,24,R / a,21.03.2026,520,F"),
    ],
)
def test_life_that_outruns_its_dates_is_held(audit, repeats, header, rows):
    result = audit(repeats, header, rows)
    assert set(result.findings.rule.dropna()) == {"life_outruns_dates"}
    assert list(result.decisions.verdict) == ["invalid"]


@pytest.mark.parametrize(
    ("repeats", "header", "rows"),
    [
        ("stints", "Start Date", "a,2026-01-10,119,R / a,2026-01-14,230,R"),
        ("stints", "Start Date", "a,2026-01-10,280,R / a,2026-01-10,230,R"),
        ("stints", "Start Date", "a,2026-01-10,280,R / b,2026-01-14,230,R"),
        ("stints", "End Date", "a,2026-01-10,280,R / a,2026-01-14,90,R"),
        ("latest", "Date", "a,2026-03-20,24,R / a,2026-03-21,71,R"),
        ("latest", "Date", "a,2026-01-20,24,R / a,2026-01-20,520,R"),
        ("latest", "Date", "a,2026-03-20,24,R / b,2026-03-21,520,R"),
        ("latest", "Date", "a,01/01/2026,24,R / a,01/02/2026,700,R"),
    ],
    ids=["slack", "first start", "two units", "ends", "a long day", "one date", "read apart", "either order"],
)
def test_an_honest_log_is_not_held(audit, repeats, header, rows):
    assert "invalid" not in set(audit(repeats, header, rows).decisions.verdict)


def test_a_leap_is_still_held_once_old_snapshots_are_dropped(write, monkeypatch):
    monkeypatch.setattr("lotgate.validate.files.whole_input._ROWS_VALIDATED_TOGETHER", 1)
    for day in range(1, 29):
        leap = 100 if day > 5 else 0
        rows = f"A,a,2026-02-{day:02},{8 * day + leap},R\nB,b,2026-02-{day:02},{24 * day},R\n"
        write(f"Lot,Serial,Date,Hours,Status\n{rows}", f"logs/{day:02}.csv")
    config = {"plans": {"p": SHOW}, "input": FORMAT | {"unused": ["Date"], "repeats": "latest"}}
    assert list(lotgate.audit("logs", config).decisions.verdict == "invalid") == [True, False]


def test_dated_snapshots_keep_at_most_four_records_of_a_unit():
    days = np.arange(40.0)
    hours = 8 * days + 100 * (days > 5)
    table = pa.table({"time": hours, "dated": days * 86_400, "file": np.arange(40), "failed": days < 0})
    table = table.append_column("lot", [["A"] * 40]).append_column("unit", [["a"] * 40])
    assert drop_superseded(table, np.arange(40), ["dated"])["file"].to_pylist() == [0, 5, 6, 39]


@pytest.mark.parametrize("header", ["Date", "Start Date", "End Date"])
def test_spells_are_taken_in_the_order_of_their_dates(audit, header):
    decisions = audit("stints", header, "a,2026-01-01,300,R / a,2026-02-01,100,F").decisions
    assert list(decisions.failures) == [1]
    assert list(decisions.total_life) == [400]


def test_a_spell_that_is_dated_after_the_failure_is_refused(audit):
    assert "failure_dropped" in set(audit("stints", "Date", "a,2026-02-01,300,R / a,2026-01-01,100,F").findings.code)
