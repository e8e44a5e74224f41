"""Under a strict format, each small file that is stacked must come out as it does alone."""

import itertools

import pandas as pd
import pytest

from lotgate import LotgateError
from lotgate.ingest.logs import reader
from tests.support import run

DECLARED = {
    "strict": True,
    "time_unit": "h",
    "columns": {"lot": "lot", "time": "time", "status": "status"},
    "failed": ["F", "left"],
    "survived": ["S"],
    "running": ["running"],
    "unused": ["Rejects", "note"],
}
TIMES = [("500", "120"), ("500.5", "120"), ("500,5", "120"), ("500+", "120"), ("500", "NA"), ("500", "90 min")]
STATUSES = ["S", "left", "running"]
UNUSED = [("0", ""), ("2", ""), ("none", "dead")]


def read_both_ways(monkeypatch, **keys):
    """Return the names of the files that were not stacked."""
    alone, read_alone = [], reader.read_alone
    monkeypatch.setattr(reader, "read_alone", lambda *given: alone.append(given[1].name) or read_alone(*given))
    together = run("logs", **DECLARED | keys)
    not_stacked = list(alone)
    monkeypatch.setattr(reader, "as_member", lambda *_: None)
    apart = run("logs", **DECLARED | keys)
    pd.testing.assert_frame_equal(together.decisions, apart.decisions, check_exact=True)
    pd.testing.assert_frame_equal(together.findings, apart.findings)
    assert together._report.record["inputs"] == apart._report.record["inputs"]
    assert together._report.evidence.equals(apart._report.evidence) or "decimal" not in keys
    return not_stacked


def write_log(write, lot, times, status, unused):
    rows = f"{lot};{times[0]};S;0;\n{lot};{times[1]};{status};{unused[0]};{unused[1]}\n"
    write(f"lot;time;status;Rejects;note\n{rows}", f"logs/{lot}.csv")


def test_declared_files_read_together_equal_the_same_files_read_alone(write, monkeypatch):
    logs = list(itertools.product(TIMES, STATUSES, UNUSED, range(2)))
    for number, (*log, _) in enumerate(logs):
        write_log(write, f"L{number}", *log)
    assert len(read_both_ways(monkeypatch)) < len(logs)


def test_a_file_takes_no_decimal_mark_from_another_through_its_skipped_rows(write):
    write("lot;time;status;Rejects;note\nA;1.500;S;0;x\nA;900,5;S;0;spare\n", "logs/A.csv")
    write("lot;time;status;Rejects;note\nB;1.500;S;0;spare\nB;900,5;S;0;x\n", "logs/B.csv")
    with pytest.raises(LotgateError, match="could have a decimal mark or a thousands separator"):
        run("logs", **DECLARED, skip_rows={"note": "spare"})


def test_a_format_with_a_decimal_mark_stacks_all_files_with_plain_numbers(write, monkeypatch):
    logs = list(itertools.product(TIMES, STATUSES, UNUSED[:1]))
    for number, (times, status, _) in enumerate(logs):
        rows = f"L{number % 4};{times[0]};S;0;n{number};2026-03-01\nL{number % 4};{times[1]};{status};0;;2026-03-02\n"
        write(f"lot;time;status;Rejects;note;day\n{rows}", f"logs/{number:02}.csv")
    write("lot;time;status;Rejects;note;day\nL0;70;S;0;;soon\n", "logs/05 bad date.csv")
    write("lot;time;status;Rejects;note;day\nL1;80;S;0;;2026-03-01\nTotal;80;;;;\n", "logs/05 footer.csv")
    alone = read_both_ways(monkeypatch, decimal=".", columns=DECLARED["columns"] | {"date": "day"})
    # These have a decimal comma, a mark for no value, or a unit.
    with_odd_times = {f"logs/{number:02}.csv" for number in (6, 7, 8, *range(12, 18))}
    assert set(alone) == with_odd_times | {"logs/05 bad date.csv", "logs/05 footer.csv"}


def test_spans_keep_the_order_of_file_and_row(write):
    """The second file has a unit in its cell, and so is read after the stack of the others."""
    for file, times in enumerate([("300", "100"), ("120 min", "50"), ("700.5", "20")]):
        write("lot;time;status\n" + "".join(f"A;{time};S\n" for time in times), f"logs/{file}.csv")
    evidence = run("logs", **DECLARED, decimal=".")._report.evidence
    assert evidence["span_time"].to_pylist() == [[300, 100, 2, 50, 700.5, 20]]
