"""JSON, pipes, files with no header, readings, and files that once lost something on the way in."""

import decimal
import gzip
import html
import io
import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import odf.number
import odf.opendocument
import odf.style
import odf.table
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from lotgate import LotgateError
from lotgate.ingest.files.sources import Source
from tests.support import SHOW, codes, log_of, offered, run, summed, totals, verdicts

RECORDS = [
    {"lot": 123456789012345678, "time": 1.234, "failed": True},
    {"failed": False, "time": 500, "lot": 123456789012345678, "note": None},
]
PLAN = '[plans.p]\nkind = "demonstration"\ngoal = 1\n'
READINGS = {"columns": {"reading": "Ohms"}, "fails_above": 5}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"), [("a.json", json.dumps(RECORDS, indent=1)), ("a.jsonl", "\n\n".join(map(json.dumps, RECORDS)))]
)
def test_json_records(write, name, text, encoding):
    write(text.encode(encoding), f"logs/{name}"), write('{\n"owner": "lab"\n}', "logs/about.json")
    assert totals(run("logs")) == {"123456789012345678": (2, 1, 501.234)}


@pytest.mark.parametrize(
    "text",
    [
        '[{"time": 1}',
        '[{"time": 1},]',
        '[{"time": 1}] x',
        '{"time": 1}\n{"time": ',
        '{"time": 1, "time": 2}',
        '[{"time": 1}, 5]',
        '{"rows": [{"time": 1}]}',
        "[]",
        '{"a":' * 5000,
    ],
)
def test_json_that_is_cut_off_or_holds_no_records_is_refused(write, text):
    with pytest.raises(LotgateError, match=r"a\.json"):
        run(write(text, "a.json"))


def test_a_pipe_is_read_and_kept(cli, write, monkeypatch):
    write(PLAN, "config.toml")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"lot,time,status\nA,500,ok\n"))))
    assert cli("audit - --config config.toml --out report").status == 0 == cli("verify report").status


def test_kept_inputs_verify_after_the_log_and_the_config_have_moved_on(cli, write):
    (
        write(PLAN, "config.toml"),
        write("time,status\n500,ok\n", "logs/lot=A/1.csv"),
        write("lot,units\nA,1\n", "lots.csv"),
    )
    cli("audit logs --config config.toml --lots lots.csv --out report --keep-inputs")
    (
        write(PLAN + "n = 3", "config.toml"),
        write("time,status\n900,failed\n", "logs/lot=A/1.csv"),
        Path("lots.csv").unlink(),
    )
    assert cli("verify report").status == 0


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("text", ["A,1.5\nA,1000\n", "A;1,5\nA;1000\n", "A\t1.5\r\nA\t1000\r\n", "A  1.5\nA 1000\n"])
def test_a_file_with_no_header_and_a_runout(write, text, strict):
    result = run(write(text), header_row=0, columns={"lot": "1", "time": 2}, runout=1000, strict=strict)
    assert totals(result) == {"A": (2, 1, 1001.5)} and not codes(result)


def test_a_workbook_with_no_header(write):
    pd.DataFrame([[1, 2], [1, 1000]]).to_excel("a.xlsx", header=False, index=False)
    assert totals(run("a.xlsx", header_row=0, columns={"lot": "1", "time": "2"}, runout=1000)) == {"1": (2, 1, 1002)}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"repeats": "latest"},
        {"strict": True, "columns": {"lot": "Lot", "unit": "Serial", "time": "Hours", "reading": "Ohms"}},
    ],
)
def test_readings_across_files(write, keys):
    """a recovers, b ends on the limit, c misses its last reading, and d misses the one before it fails."""
    for hours, values in ((0, "1 1 1 1"), (100, "2 2 2 2"), (200, "9 3 3 _"), (300, "4 5 _ 7")):
        lines = (f"A,{unit},{hours},{value.strip('_')}\n" for unit, value in zip("abcd", values.split(), strict=True))
        write("Lot,Serial,Hours,Ohms\n" + "".join(lines), f"logs/{hours}.csv")
    result = run("logs", **READINGS | keys)
    assert totals(result) == {"A": (4, 2, 100 + 300 + 200 + 100)} and not codes(result)


@pytest.mark.parametrize("row", ["a,200,open", "a,200,>9", ",200,1", "a,,1"])
def test_a_reading_that_cannot_be_placed_makes_its_lot_invalid(write, row):
    assert verdicts(run(write(f"Serial,Hours,Ohms\na,100,1\n{row}\n"), **READINGS)) == {"log": "invalid"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_a_declared_format_reads_each_variant_as_a_guess_does(write, encoding, separator, case):
    text = "Lot,Time (min),Status,Prüfer\n7,90.5,Failed,x\n7,6000,Zensiert,y\n"
    log = write(case(text).replace(",", separator).encode(encoding))
    declared = {
        "strict": True,
        "columns": {"lot": "Lot", "time": "Time (min)", "status": "Status"},
        "unused": ["Prüfer"],
    }
    result = run(log, time_unit="h", failed=["Failed"], survived=["Zensiert"], **declared)
    assert totals(result) == {"7": (2, 1, round(6090.5 / 60, 6))}
    pd.testing.assert_frame_equal(result.decisions, run(log, time_unit="h").decisions)


@pytest.mark.parametrize("null", ["__HIVE_DEFAULT_PARTITION__", "null", "", "%20"])
def test_a_failure_in_the_partition_with_no_lot_holds_the_other_lots(write, null):
    write("time,status\n500,ok\n", "logs/lot=A/0.csv"), write("time,status\n5,failed\n", f"logs/lot={null}/0.csv")
    result = run("logs")
    assert verdicts(result) == {"A": "invalid"} and f"lot={null}/" in result.decisions.reason[0]


def test_long_decimal_names_stay_apart(write):
    lots = pa.array([decimal.Decimal(10**17 + last) for last in (1, 2)], pa.decimal128(38, 0))
    pq.write_table(pa.table({"lot": lots, "time": [500, 5], "status": ["ok", "failed"]}), "a.parquet")
    assert totals(run("a.parquet")) == {str(10**17 + 1): (1, 0, 500), str(10**17 + 2): (1, 1, 5)}


def ods(cells, repeats=1):
    book, sheet = odf.opendocument.OpenDocumentSpreadsheet(), odf.table.Table(name="a")
    shown = odf.number.NumberStyle(name="N1")
    shown.addElement(odf.number.Number()), shown.addElement(odf.number.Text(text=" min"))
    book.styles.addElement(shown)
    book.automaticstyles.addElement(odf.style.Style(name="minutes", family="table-cell", datastylename="N1"))
    for row, more in (([{"valuetype": "string", "stringvalue": "time"}], 1), (cells, repeats)):
        sheet.addElement(line := odf.table.TableRow(numberrowsrepeated=more))
        for keys in row:
            line.addElement(odf.table.TableCell(**keys))
    book.spreadsheet.addElement(sheet)
    book.save("a.ods")
    return "a.ods"


def xlsx(code):
    book = openpyxl.Workbook()
    book.active.append(["time"]), book.active.append([90])
    book.active["A2"].number_format = code
    book.save("a.xlsx")
    return "a.xlsx"


def xls(code):
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    sheet.write(0, 0, "time"), sheet.write(1, 0, 90, xlwt.easyxf(num_format_str=code))
    book.save("a.xls")
    return "a.xls"


@pytest.mark.parametrize(
    ("make", "given", "hours"),
    [
        (xlsx, '0 "min"', 1.5),
        (xlsx, r"#,##0.0\ \m\i\n;-0", 1.5),
        (xlsx, '0" pcs"', 90),
        (xls, '0 "min"', 1.5),
        (ods, [{"valuetype": "float", "value": 90, "stylename": "minutes"}], 1.5),
        (ods, [{"valuetype": "time", "timevalue": "PT125H30M00S"}], 125.5),
    ],
)
def test_a_workbooks_cell_has_the_unit_that_it_shows(write, make, given, hours):
    assert totals(run(make(given), time_unit="h")) == {"a": (1, 1, hours)}


def test_a_glob_in_a_delta_table_that_has_lost_a_file(write):
    deltalake = pytest.importorskip("deltalake")
    for status in ("ok", "failed"):
        deltalake.write_deltalake("table", pa.table({"lot": ["A"], "time": [5], "status": [status]}), mode="append")
    next(Path("table").glob("*.parquet")).unlink()
    with pytest.raises(LotgateError, match="which is missing"):
        run("table/*.parquet")


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        ("times,failures\n100,1\n250,2\n400,1\n900,0\n", 4),
        ("Hours,Failures\n100,1\n250,1\n900,1\n", 3),
        ("times,failures\n100,3\n900,5\n", 8),
    ],
)
def test_one_systems_running_hours_have_an_answer(write, text, failures):
    try:
        choices = list(offered(run(write(text))))
    except LotgateError as error:
        choices = str(error).split("config:\n")[1].split("\n  or\n")
    (lines,) = [choice for choice in choices if "sockets" in choice]
    assert summed(run("log.csv", **tomllib.loads(lines))) == [1, failures, 900]


@pytest.mark.parametrize("units", ["-,min,-", "[-],[min],[-]", "–,min,"])
def test_a_row_of_units_with_dashes_and_a_status_with_a_full_stop(write, units):
    assert totals(run(write(f"lot,time,status\n{units}\nA,90,failed.\n"), time_unit="h")) == {"A": (1, 1, 1.5)}


def test_a_dash_under_the_time_in_a_row_of_units(write):
    assert totals(run(write("lot,Cycles,status,Load\n-,-,-,[N]\nA,90,failed,5\n"))) == {"A": (1, 1, 90)}


def test_a_name_from_http_is_unquoted():
    assert Source.at("http://127.0.0.1/logs/Lot%207.csv").stem == "Lot 7" != Source.at("Lot%207.csv").stem


def test_a_read_only_folder_in_the_report_blocks_no_later_run(write, monkeypatch):
    def unlink(path, *, dir_fd=None, plain=os.unlink):  # As for any user but root.
        if not os.stat(Path(path).parent if dir_fd is None else dir_fd).st_mode & 0o200:  # noqa: PTH116
            raise PermissionError
        plain(path, dir_fd=dir_fd)

    (result := run(log_of([5]))).write("report")
    write("signed", "report/mine/note.txt").parent.chmod(0o555)
    monkeypatch.setattr(os, "unlink", unlink)
    result.write("report"), result.write("report")
    assert [path.name for path in Path().iterdir()] == ["report"] and Path("report/mine/note.txt").exists()


def test_a_warning_past_the_first_thousand_is_still_shown_on_its_lot(cli):
    run(pd.DataFrame({"lot": range(1000, 2200), "time": 5, "status": "ok", "count": 3}), SHOW | {"n": 2}).write(
        "report"
    )
    assert "extra_units" in cli("explain report 2199 --html c.html").out and "extra units" in Path("c.html").read_text()


def test_config_lines_on_the_page_are_valid_beside_a_backtick(write):
    page = run(write("lot,time,status,Qty,Re`marks fail\nA,5,ok,3,2\n")).write("report") / "report.html"
    lines = [html.unescape(code) for code in re.findall("<code>(ignore.*?)</code>", page.read_text())]
    assert len(lines) > 1 and all(tomllib.loads(line) == {"ignore": ["Re`marks fail"]} for line in lines)


def sharing():
    pd.DataFrame({"time": 1, "note": ["x" * 32_000] * 40_000}).to_excel("a.xlsx", index=False, engine="xlsxwriter")
    return "a.xlsx"


def parquet(column, groups=1):
    with pq.ParquetWriter(
        "a.parquet", (table := pa.table({"time": column})).schema, compression="zstd", store_schema=False
    ) as writer:
        for _ in range(groups):
            writer.write_table(table, len(table))
    return "a.parquet"


def file(name, data):
    Path(name).write_bytes(data)
    return name


SWOLLEN = {
    "ods cells": lambda: ods([{"valuetype": "float", "value": 1, "numbercolumnsrepeated": 1000}], 90_000),
    "ods text": lambda: ods([{"valuetype": "string", "stringvalue": "x" * 30_000}], 900_000),
    "xlsx text": sharing,
    "parquet rows": lambda: parquet(np.ones(5_000_000, np.int8), 20),
    "parquet text": lambda: parquet(pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 100_000])),
    "blank lines": lambda: file("a.csv.gz", gzip.compress(b"time" + b",x" * 999 + b"\n" * 1_900_000 + b"1\n")),
    "gzip rows": lambda: file("a.csv.gz", gzip.compress(b"time\n" + b"1\n" * 50_000_000)),
    "sparse json": lambda: file(
        "a.jsonl", json.dumps(dict.fromkeys(map(str, range(1999)), 1)).encode() + b"\n{}" * 200_000
    ),
    "dotted key": lambda: "a.csv --config " + file("a.toml", b"a." * 20_000 + b"b = 1"),
    "long number": lambda: "a.csv --config " + file("a.toml", b"[limits]\nconfidence = " + b"9" * 5000),
}
MEASURED = """
import resource, sys
from lotgate.cli import main
for words in sys.argv[1:]:
    assert main(["check", *words.split()]) == 2, words
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@pytest.mark.long
def test_a_small_file_that_stands_for_gigabytes_is_refused_in_little_memory(write):
    names = []
    for number, make in enumerate(SWOLLEN.values()):
        *before, name = make().split()
        names.append(" ".join([*before, str(Path(name).rename(f"{number}{name}"))]))
    # A new shell, since a child of this process would begin with this one's peak.
    result = subprocess.run(
        ["sh", "-c", '"$@"; :', "sh", sys.executable, "-c", MEASURED, *names], capture_output=True, text=True
    )
    assert result.stderr.count("limit") >= len(SWOLLEN) == result.stderr.count("error:"), result.stderr
    assert int(result.stdout) < 600_000
