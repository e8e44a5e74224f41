"""A log that the command reads ahead must give the report that it gives without."""

import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest

from lotgate.ingest.files import delimited, head_start
from lotgate.ingest.logs import opening

PLAIN = "lot,time,status\nA,120,failed\nA,500,survived\n"


@pytest.fixture
def audit(cli, write, monkeypatch):
    monkeypatch.setattr(head_start, "LEAST_BYTES", 0)
    write('[plans.p]\nkind = "demonstration"\ngoal = 1\n', "c.toml")
    return lambda text: cli(f"audit {write(text, 'log.csv')} --config c.toml")


def test_a_plain_log_is_read_and_split_once(audit, monkeypatch):
    monkeypatch.setattr(opening, "unpack", None)
    monkeypatch.setattr(delimited, "split", None)
    assert audit(PLAIN).status == 0
    (entry,) = json.loads(Path("audit-report/run.json").read_text())["inputs"]
    assert entry["sha256"] == hashlib.sha256(PLAIN.encode()).hexdigest()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        "\ufeff" + PLAIN,
        "Rig 2,,\n" + PLAIN,
        PLAIN.replace("status\n", "status\n,h,\n"),
        PLAIN.replace("A,", '"A",'),
        PLAIN.replace("A,", "Ä,").encode("cp1252"),
        PLAIN.encode("utf-16"),
        "lot;time;status, as found\nA;120,0;failed\nA;500,0;survived\n",
        PLAIN + "# the end\n",
    ],
)
def test_cells_that_were_split_another_way_are_not_used(audit, text):
    audit(text)
    (lot,) = pd.read_csv("audit-report/decisions.csv").itertuples()
    assert (lot.verdict, lot.units, lot.failures, lot.total_life) == ("accept", 2, 1, 620)


def test_a_bad_file_gets_its_usual_error(audit):
    result = audit(b"%PDF-1.4\n")
    assert result.status == 2
    assert "log.csv: it is a PDF" in result.err


def test_parquet_that_was_read_ahead_gives_the_same_totals(audit, cli):
    """Its times are text, and repeat enough to have been read as codes."""
    log = pd.DataFrame({"lot": "A", "time": ["120", "---", "500"] * 200, "status": ["failed", "---", "survived"] * 200})
    log.assign(lot=log.lot.where(log.time != "---", "---")).to_parquet("log.parquet")
    cli("audit log.parquet --config c.toml")
    (lot,) = pd.read_csv("audit-report/decisions.csv").itertuples()
    assert (lot.units, lot.failures, lot.total_life) == (400, 200, 124_000)
