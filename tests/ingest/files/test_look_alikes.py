"""Files in a folder of logs whose ending is not a log's."""

import bz2
import io
import json
import zipfile

import pandas as pd
import pytest

import lotgate
from tests.support import run, totals, verdicts

LOG = "lot,hours,status\nA,500,survived\n"
FAILURE = {"lot": "A", "hours": 20, "status": "failed"}
LATE = pd.DataFrame([FAILURE])


def zipped(name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, LATE.to_csv(index=False))
    return buffer.getvalue()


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
}
OTHERS = {
    "about.json": '{"owner": "lab", "lot": "A"}',
    "manifest.json": '{"time": "2026-03-01T02:00:00Z", "status": "ok", "files": 1}',
    "export.log": "2026-03-01 02:00 export started\nlot A took some time, status ok\n2026-03-01 02:01 done\n",
    "oven.log": "time,temperature\n0,125\n",
    "a.csv.bak": LOG,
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
