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


def read_both_ways(monkeypatch):
    """Return the names of the files that were not stacked."""
    alone, read_alone = [], reader.read_alone
    monkeypatch.setattr(reader, "read_alone", lambda *given: alone.append(given[1].name) or read_alone(*given))
    together = run("logs", **DECLARED)
    not_stacked = list(alone)
    monkeypatch.setattr(reader, "as_member", lambda *_: None)
    apart = run("logs", **DECLARED)
    pd.testing.assert_frame_equal(together.decisions, apart.decisions, check_exact=True)
    pd.testing.assert_frame_equal(together.findings, apart.findings)
    assert together._report.record["inputs"] == apart._report.record["inputs"]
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
