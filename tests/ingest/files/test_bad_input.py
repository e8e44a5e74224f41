"""Bad rows become findings, and bad files stop the run. Both are named."""

import gzip
import io
import json
import random
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from lotgate import LotgateError
from lotgate.base.findings import MOST_LISTED
from lotgate.ingest.files import unpack, workbook_size
from tests.ingest.files.test_forms import CELLS, PLAIN
from tests.ingest.files.test_forms import workbook as xlsx
from tests.support import codes, run, totals, verdicts

PARQUET = pd.read_csv(io.StringIO(PLAIN)).to_parquet()


@pytest.mark.parametrize(
    ("row", "code", "value", "cause"),
    [
        ("B,-5,F,1,", "bad_time", "-5", "negative"),
        ("B,,F,1,", "bad_time", "", "blank"),
        ("B,inf,S,1,", "bad_time", "inf", "infinite"),
        ("B,1e999,S,1,", "bad_time", "1e999", "infinite"),
        ("B,NaN,S,1,", "bad_time", "NaN", "cannot be read"),
        ("B,1O0,S,1,", "bad_time", "1O0", "cannot be read"),
        ("B,12 apples,S,1,", "bad_time", "12 apples", "cannot be read"),
        ("B,<5,S,1,", "bad_time", "<5", "cannot be read"),
        ("B,5,melted,1,", "unknown_status", "melted", "not known"),
        ("B,5,,1,", "unknown_status", "", "blank"),
        ("B,5,S,2.5,", "bad_count", "2.5", "whole number"),
        ("B,5,S,-2.5,", "bad_count", "-2.5", "negative"),
        ("B,5,S,,", "bad_count", "", "blank"),
        ("B,5,S,1,6", "bad_start", "6", "after time"),
        ("B,5,S,1,soon", "bad_start", "soon", "cannot be read"),
    ],
)
def test_a_bad_row_makes_only_its_own_lot_invalid(write, monkeypatch, row, code, value, cause):
    monkeypatch.setenv("PANDERA_VALIDATION_ENABLED", "False")
    result = run(write(f"Title\nlot,time,status,count,start\nA,100,S,5,\n\n{row}\nB,100,S,5,\n"))
    assert verdicts(result) == {"A": "accept", "B": "invalid"}
    (finding,) = result.findings.to_dict("records")
    assert [finding[key] for key in ("severity", "code", "file", "row", "lot", "value")] == [
        "error",
        code,
        "log.csv",
        5,
        "B",
        value,
    ]
    assert cause in finding["message"]
    assert "Row 5 of log.csv" in result.decisions.reason[1]


def test_a_bad_value_in_parquet(write):
    log = write(
        pd.DataFrame({"lot": ["A", "B", None], "time": [1, None, None], "note": [None, None, "x"]}).to_parquet(),
        "l.parquet",
    )
    assert run(log).findings.query("severity == 'error'")[["code", "row"]].dropna().values.tolist() == [
        ["bad_time", 2],
        ["bad_time", 3],
        ["no_lot", 3],
    ]


@pytest.mark.parametrize("row", ["B,5", "B,1,200,S", "B", ",,,surplus"])
def test_a_ragged_row_may_belong_to_any_lot(write, row):
    result = run(write(f'lot,time,status\n"A",100,S\n\n{row}\nA,100,S\nC,1e-9,F\n'))
    assert result.findings.query("code == 'ragged_row'").row.tolist() == [4]
    assert (verdicts(result)["A"], verdicts(result)["C"]) == ("invalid", "reject")


def test_an_unquoted_decimal_comma_on_every_row_is_ragged(write):
    assert codes(run(write("lot,status,time\nA,S,1,5\nA,S,2,5\n")), "error") == {"ragged_row"}


def test_every_row_is_accounted_for(write):
    run(write("lot,time,status\nA,1,S\n\n,,\nA,x,y\nB,1\n,1,S\nC,2,F\n")).write("out")
    assert json.loads(Path("out/run.json").read_text())["inputs"][0]["rows"] == {
        "read": 7,
        "used": 2,
        "blank": 2,
        "error": 3,
    }


def test_findings_are_capped_but_every_lot_is_invalid(write):
    many = MOST_LISTED + 500
    result = run(write("lot,time,status\nok,9,S\n" + "".join(f"L{n},-1,S\n" for n in range(many))))
    assert result.decisions.verdict.value_counts().to_dict() == {"invalid": many, "accept": 1}
    assert len(result.findings) == MOST_LISTED + 1
    assert result.findings[result.findings.row.isna()].value.tolist() == [str(many)]


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


BAD_FILES = {
    "empty.csv": (b"", "empty"),
    "blank.csv": (b"\n \n", "empty"),
    "empty.parquet": (b"", "empty"),
    "numbers.csv": (b"1,2\n3,4\n", "no header"),
    "strange.csv": (b"colour,size\nred,4\n", "no column is recognised as time.*'colour', 'size'"),
    "twice.csv": (b"time,time\n1,2\n", "two columns are named"),
    "cut.csv": (PLAIN[:-9], "cut off"),
    "cut16.csv": (PLAIN.encode("utf-16")[:-1], "cut off"),
    "zeros.csv": (PLAIN.encode() + bytes(50), "zero byte"),
    "cut.csv.gz": (gzip.compress(PLAIN.encode())[:-12], "cut off"),
    "cut.parquet": (PARQUET[:-30], "cut off"),
    "holed.parquet": (PARQUET[:8] + b"\xff" * 200 + PARQUET[208:], "corrupt"),
    "cut.xlsx": (xlsx(Data=CELLS)[:-100], "cut off"),
    "archive.xlsx": (zipped({"a.txt": "x"}), "not .xlsx"),
    "text.parquet": (PLAIN, "content is text"),
    "parquet.csv": (PARQUET, "content is Parquet"),
    "page.csv": (b"<!DOCTYPE html><html></html>", "HTML"),
    "old.xlsx": (b"\xd0\xcf\x11\xe0" + bytes(99), "corrupt"),
    "open.csv": ('lot,time,note\nA,1,\nA,2,"oops\nA,3,\n', "quote.*row 3"),
    "open-last.csv": ('lot,time,note\nA,1,\nA,2,"oops\n', "quote.*row 3"),
    "open-first.csv": ('lot,time,note\nA,1,\n"A,2,\nA,3,\n', "quote.*row 3"),
    "open-twice.csv": ('lot,time,note\nA,1,"a\nA,2,\nA,3,"b\n', "quote.*row 2"),
    "ditto.csv": ('lot,time,note\nA,1,"\nA,2,"\nA,3,\n', "row 2.*quote"),
    "open-header.csv": ('lot,time,"note\nA,1,x\nA,2,y\n', "quote"),
    "long.csv": (b"lot,time\nA," + b"1" * (2 << 20), "longer than the limit"),
    "wide.csv": ("time" + ",x" * 3000 + "\n1\n", "columns, over the limit"),
    "far.xlsx": (zipped({"xl/s.xml": '<c r="ZZ1000000" t="n"><v>1</v></c>'}), "cells"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_file_that_cannot_be_read_stops_the_run(write, name):
    content, cause = BAD_FILES[name]
    with pytest.raises(LotgateError, match=f"^{name}: .*{cause}"):
        run([write(PLAIN, "good.csv"), write(content, name)])


def test_packed_files_past_the_limit(write, monkeypatch):
    monkeypatch.setattr(unpack, "MOST_GZIP_BYTES", 1 << 20)
    monkeypatch.setattr(workbook_size, "MOST_WORKBOOK_BYTES", 1 << 20)
    for content, name in ((gzip.compress(b"1\n" * 10**6), "a.csv.gz"), (zipped({"x": b"1" * 10**7}), "a.xlsx")):
        with pytest.raises(LotgateError, match="unpacks to more than"):
            run(write(content, name))


@pytest.mark.long
@pytest.mark.parametrize("name", ["log.csv", "log.parquet", "log.xlsx"])
def test_random_damage_never_crashes(write, name):
    original = {"log.csv": PLAIN.encode(), "log.parquet": PARQUET, "log.xlsx": xlsx(Data=CELLS)}[name]
    rng, outcomes = random.Random(7), set()
    for _ in range(120):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([*b'",;\n\r .-e', rng.randrange(256)])
        try:
            outcomes.add(bool(totals(run(write(bytes(data), name)))))
        except LotgateError as error:
            outcomes.add(False)
            assert name in str(error)
    assert outcomes == {True, False}
