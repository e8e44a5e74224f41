"""Files in a folder of logs whose ending is not a log's."""

import bz2
import gzip
import io
import json
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import lotgate
from tests.support import SHOW, codes, run, totals, verdicts

LOG = "lot,hours,status\nA,500,survived\n"
FAILURE = {"lot": "A", "hours": 20, "status": "failed"}
LATE = pd.DataFrame([FAILURE])


LATE_TEXT = LATE.to_csv(index=False)


def zipped(name, content=LATE_TEXT):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def tarred(name, content=LATE_TEXT, packing="gz"):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=f"w:{packing}") as archive:
        entry = tarfile.TarInfo(name)
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content.encode()))
    return buffer.getvalue()


def database(**tables):
    with closing(sqlite3.connect(":memory:")) as connection:
        for name, frame in tables.items():
            frame.to_sql(name, connection, index=False)
        return connection.serialize()


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        (json.dumps(FAILURE), 1),
        (json.dumps(FAILURE, indent=2), 1),
        (json.dumps(FAILURE, indent=2) + "\n" + json.dumps(FAILURE | {"hours": 30}, indent=2), 2),
        (json.dumps(FAILURE) + json.dumps(FAILURE | {"hours": 30}), 2),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json_records_are_read_however_they_are_laid_out(write, text, failures, encoding):
    write(LOG, "logs/a.csv")
    write(text.encode(encoding), "logs/late.json")
    assert totals(run("logs"))["A"][1] == failures


def test_one_record_is_known_by_the_headers_that_the_config_maps(write):
    write("Los,Dauer,Befund\nA,500,ok\n", "logs/a.csv")
    write('{"Los": "A", "Dauer": 20, "Befund": "failed"}', "logs/late.json")
    assert totals(run("logs", columns={"lot": "Los", "time": "Dauer", "status": "Befund"})) == {"A": (2, 1, 520)}


LIKE_LOGS = {
    "late.log": LATE.to_csv(index=False),
    "late": "Oven 3\n\n" + LATE.to_csv(index=False, sep=";"),
    "late.out": LATE.to_string(index=False),
    "late.asc": LATE.to_csv(index=False, sep="\t").encode("utf-16"),
    "a.csv.1": LATE.to_csv(index=False),
    "columns.json": LATE.to_json(),
    "split.json": LATE.to_json(orient="split"),
    "wrapped.json": json.dumps({"rows": [FAILURE]}),
    "cut.json": json.dumps(FAILURE)[:-4],
    "late.zip": zipped("late.csv"),
    "late.csv.bz2": bz2.compress(LOG.encode()),
    "part-0": LATE.to_parquet(),
    "late.tgz": tarred("late.csv"),
    "late.tar.xz": tarred("late.log", packing="xz"),
    "json.zip": zipped("late.json", LATE.to_json(orient="records")),
    "log.zip": zipped("late.log"),
    "txt.zip": zipped("late.txt"),
    "nested.zip": zipped("inner.zip", zipped("late.log")),
    "cut.zip": zipped("late.csv")[:-30],
    "across.log": "Lot,168 h,500 h\nA,0/3,1/3\n",
    "counts.log": "Lot,n,168 h,500 h\nA,3,0,1\n",
    "comments.log": "# setting x\n" * 600 + LATE_TEXT,
    "late.html": LATE.to_html(),
    "late.md": "# Results\n\n| lot | hours | status |\n|--|--|--|\n|A|20|failed|\n",
    "late.db": database(life=LATE),
    "db.zip": zipped("late.db", database(life=LATE)),
    "a.bak": LOG + "A,20,failed\n",
    "old.bak": LATE_TEXT,
}
OTHERS = {
    "about.json": '{"owner": "lab", "lot": "A"}',
    "manifest.json": '{"time": "2026-03-01T02:00:00Z", "status": "ok", "files": 1}',
    "export.log": "2026-03-01 02:00 export started\nlot A took some time, status ok\n2026-03-01 02:01 done\n",
    "oven.log": "time,temperature\n0,125\n",
    "a.csv.bak": LOG,
    "a.bak": LOG,
    "a.bak.gz": gzip.compress(LOG.encode()),
    "backup/monday.log": LOG,
    "readme.zip": zipped("readme.txt", "Photos of the cracks.\n"),
    "readme.tgz": tarred("readme.txt", "Photos of the cracks.\n"),
    "settings.json": '{"oven":3,"time":"12:00","unit":"C"}',
    "state.json": '{"oven":3,"time":"12:00","status":"ok"}',
    "README.md": f"Each lot runs 500 hours.\nOven 3 is new.\n\n```\n{LATE_TEXT}```\n",
    "schedule.md": "| lot | hours |\n|--|--|\n|B|500|\n",
    "ovens.db": database(oven=pd.DataFrame({"time": [0], "temperature": [125]}), life=LATE[:0]),
    "photos.zip": zipped("crack.jpg"),
    "crack.jpg": b"\xff\xd8\xff" + bytes(range(256)),
}


@pytest.mark.parametrize("name", LIKE_LOGS)
def test_an_unread_file_that_looks_like_a_log_holds_back_accepts(write, name):
    write(LOG, "logs/a.csv")
    write(LIKE_LOGS[name], f"logs/{name}")
    result = run("logs")
    assert verdicts(result) == {"A": "invalid"}
    assert f"{name} looks like a log" in " ".join(result.findings.message)
    assert verdicts(run("logs", ignore=[f"logs/{name}"])) == {"A": "accept"}


def test_the_hold_is_recorded_for_verify(write):
    write(LOG, "logs/a.csv")
    write(LIKE_LOGS["late.log"], "logs/late.log")
    assert lotgate.verify(run("logs").write("report")).passed


@pytest.mark.parametrize("name", OTHERS)
def test_any_other_file_holds_nothing(write, name):
    write(LOG, "logs/a.csv")
    write(OTHERS[name], f"logs/{name}")
    assert totals(run("logs")) == {"A": (1, 0, 500)}


def test_a_copy_is_another_lot_where_files_name_the_lots(write):
    write("hours,status\n500,survived\n", "logs/A.csv")
    write("hours,status\n500,survived\n", "logs/B.bak")
    assert "B.bak looks like a log" in " ".join(run("logs").findings.message)


def test_ordinary_markdown_draws_no_warning(write):
    write(LOG, "logs/a.csv")
    write(OTHERS["README.md"], "logs/README.md")
    assert "skipped_file" not in codes(run("logs"))


def test_a_database_that_the_config_queries_holds_nothing(write):
    write(LOG, "logs/a.csv")
    write(database(life=LATE.assign(lot="B")), "logs/lab.db")
    sources = {"lab": {"url": "sqlite:///logs/lab.db", "query": "select * from life"}}
    result = lotgate.audit(["logs", "sql:lab"], {"plans": {"p": SHOW}, "sources": sources})
    assert totals(result) == {"A": (1, 0, 500), "B": (1, 1, 20)}


def test_what_lotgate_wrote_holds_nothing(write, cli):
    write(LOG, "logs/a.csv")
    write('[plans.p]\nkind = "demonstration"\ngoal = 1\n', "c.toml")
    cli("audit logs/a.csv --config c.toml --out report --summary logs/summary.md --ledger logs/ledger.db")
    write(Path("report/report.html").read_bytes(), "logs/monday.html")
    assert Path("logs/ledger.db").is_file()
    assert verdicts(run("logs")) == {"A": "accept"}
