"""A report of an earlier release: its wording may differ, and a corrected result is named."""

import json
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lotgate.report import record
from lotgate.report.checking.corrections import CORRECTIONS
from tests.support import ROOT, SHOW, run


def as_made_by(release, **columns):
    """Rewrite the folder `report`, as if that release had computed these columns."""
    path = Path("report/decisions.parquet")
    table = pq.read_table(path)
    for name, values in columns.items():
        table = table.set_column(table.column_names.index(name), name, pa.array(values, table[name].type))
    pq.write_table(table, path)
    stored = json.loads(Path("report/run.json").read_text(encoding="utf-8"))
    stored["versions"]["lotgate"], stored["outputs"][path.name] = release, record.sha256(path)
    Path("report/run.json").write_bytes(record.sealed(stored))


def test_a_reworded_reason_is_no_difference(cli, write):
    result = run(write("lot,time,status\nA,5,S\n"))
    result.write("report")
    result.write("again")
    as_made_by("0.1.0", reason=["In other words."])
    assert (cli("verify report").status, cli("diff report again").status) == (0, 0)


def test_a_correction_is_named_only_for_a_report_that_came_before_it(cli, write):
    run(write("lot,time,status\nA,5,left\nA,9,S\n"), SHOW, time_is="gap").write("report")
    for release, is_named in (("0.1.0", True), ("0.2.0", False)):
        as_made_by(release, verdict=["accept"])
        result = cli("verify report")
        assert result.status == 1 and "different result" in result.out
        assert ("Correction in 0.2.0, undefined layout" in result.out) == is_named


def test_a_difference_that_no_correction_explains_is_not_excused(cli, write):
    run(write("lot,time,status\nA,5,S\n")).write("report")
    as_made_by("0.1.0", total_life=[6])
    result = cli("verify report")
    assert result.status == 1 and "Correction" not in result.out


def test_a_json_number_that_had_a_second_spelling_is_named(cli, write):
    run(write('[{"lot": 2610.0, "time": 5}]', "a.json")).write("report")
    as_made_by("0.3.0", lot=["2610.0"])
    assert "Correction in 0.4.0, exact values" in cli("verify report").out


def test_the_upgrade_note_lists_every_correction():
    text = (ROOT / "docs/report.md").read_text(encoding="utf-8")
    assert all(f"| {one.release} | {one.name} |" in text for one in CORRECTIONS)


@pytest.mark.parametrize(
    ("text", "plan", "then", "name"),
    [
        ("lot,time,status,Rejects\nA,5,S,2\n", SHOW, {"verdict": ["accept"]}, "doubts"),
        ("lot,last_good,time,status\nA,5,5,left\nA,,9,S\n", SHOW, {"total_life": [14]}, "unseen life"),
        (
            "lot,time,status\nA,5,F\nA,5,S\n",
            {"kind": "time_terminated", "r": 1, "total_life": 10},
            {"verdict": ["accept"], "decision_failures": [0]},
            "failure on the line",
        ),
        (
            "lot,time,status\nA,50,S\n",
            {"kind": "sequential", "accept_at": [10], "reject_at": [-1], "limits": {"shape": "ifr"}},
            {"limit_method": ["binomial"]},
            "shape after a sequential test",
        ),
        ("lot,time,status\nA,2,S\nA,5,F\nA,9,S\n", SHOW | {"shape": "dfr"}, {"mean_lower": [99]}, "unheard failures"),
        (
            "lot,time,status\nA,5,running\nA,9,S\n",
            SHOW | {"goal": 99},
            {"time_to_accept": [214]},
            "units still running",
        ),
    ],
)
def test_each_correction_is_told_from_the_others(cli, write, text, plan, then, name):
    run(write(text), plan).write("report")
    as_made_by("0.1.0", **then)
    assert re.findall(r"Correction in [\d.]+, (.*?):", cli("verify report").out) == [name]
