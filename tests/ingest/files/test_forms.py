"""One small log, saved in many ways. Each must give the same totals."""

import codecs
import datetime as dt
import decimal
import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from lotgate import LotgateError
from tests.support import codes, run, totals

PLAIN = "lot,time,status,count\nMüller,12.5,failed,1\nMüller,1200,survived,3\n007,40,survived,2\n"
EXPECTED = {"007": (2, 0, 80), "Müller": (4, 1, 3612.5)}
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "plain": PLAIN,
    "utf-8 with a mark": codecs.BOM_UTF8 + PLAIN.encode(),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "utf-16 without a mark": PLAIN.encode("utf-16-le"),
    "windows-1252": PLAIN.encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "runs of spaces": "  " + PLAIN.replace(",", "   ").replace("\n", " \n  "),
    "single spaces": PLAIN.replace(",", " "),
    "spaced headers over a rule": "Lot No.  Time (h)  State  Qty\n-------  --------  -----  ---\n"
    + PLAIN[22:].replace(",", "   "),
    "decimal comma": GERMAN,
    "thousands point": GERMAN.replace("1200", "1.200"),
    "thousands space": GERMAN.replace("1200", "1\u202f200"),
    "thousands comma": PLAIN.replace("1200", '"1,200"'),
    "quoted decimal comma": PLAIN.replace("12.5", '"12,5"'),
    "excel's sep line": "sep=;\n" + GERMAN,
    "titles": "Life test, week 3\nTime: 14:30\nUnits,6\n\n# time in hours, status as a word\n" + PLAIN,
    "a title that names a column": "Hours\n" + PLAIN,
    "a commented header": "# " + PLAIN,
    "a comment below": PLAIN + "# end of test\n",
    "blank rows": "\n,,,\n" + PLAIN.replace("\n", "\n\n , ,,\n,\n"),
    "blank columns": "," + PLAIN.replace(",", ",,").replace("\n", ",\n,"),
    "trailing separators on rows only": PLAIN[:22] + PLAIN[22:].replace("\n", ",\n"),
    "trailing separators on the header only": PLAIN.replace("count", "count,,"),
    "stray spaces": PLAIN.replace(",", " , "),
    "all quoted": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in PLAIN.split()),
    "spaces before quotes": PLAIN.replace(",failed", ', "failed"'),
    "a repeated header": PLAIN.replace("007", "lot,time,status,count\n007"),
    "notes with quotes and lines": PLAIN.replace("count", "count,note")
    .replace(",1\n", ',1,5" fan\n')
    .replace(",3\n", ',3,"a,\nb ""c"""\n')
    .replace(",2\n", ',2,"new" rig\n'),
    "gzip": gzip.compress(PLAIN.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms(write, form):
    result = run(write(FORMS[form]))
    assert totals(result) == EXPECTED
    assert codes(result) == ({"encoding_guessed"} if form == "windows-1252" else set())


@pytest.mark.parametrize(
    "content",
    [
        "Lots of week 3\n\nLot No.;Units;Elapsed (min)\n\nMüller;4;90,0\n".encode("cp1252"),
        gzip.compress("lot\tunits\telapsed\r\nMüller\t4\t1:30:00\r\n".encode("utf-16")),
        "lot      units   elapsed\nMüller   4       1.5\n",
    ],
    ids=["cp1252", "gzip", "spaces"],
)
def test_the_lots_file_is_read_in_the_same_forms(write, content):
    result = run(write("lot,time\nMüller,1\n"), lots=write(content, "lots.csv"), failures_only=True, time_unit="h")
    assert totals(result) == {"Müller": (4, 1, 5.5)}


@pytest.mark.parametrize(("name", "page"), [("Партия номер один", "cp1251"), ("試験ロットの一", "cp932")])
def test_other_code_pages_are_detected(write, name, page):
    assert list(totals(run(write(f"lot,time\n{name},5\n{name},6\n".encode(page))))) == [name]


def test_a_stated_code_page(write):
    result = run(write("lot,time,status\nŁódź,5,S\n".encode("cp1250")), encoding="cp1250")
    assert (list(totals(result)), codes(result)) == (["Łódź"], set())


@pytest.mark.parametrize("head", ["Ü", "U"])
def test_what_the_sample_misses_is_still_read_right(write, head):
    body = f"lot;time;status\n{head};1;S\n".encode() + b"A;1;S\n" * 400_000 + "é;2,5;F\n".encode("cp1252")
    assert totals(run(write(body))) == {head: (1, 0, 1), "A": (400_000, 0, 400_000), "é": (1, 1, 2.5)}


def test_lot_names_are_text(write):
    names = ["007", "1E5", "7", "NA", "null", "TRUE"]
    assert set(totals(run(write("lot,time\n" + "".join(f"{name},1\n" for name in names))))) == set(names)


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


CELLS = [[], [None, "Life test"], [None, "Batch", "Hours", "Failed", "Qty"], [None, "Müller", 12.5, True, 1], []]
CELLS += [[None, "Müller", dt.timedelta(hours=1200), False, 3], [None, "007", "40", False, 2.0]]


def test_a_workbook(write):
    result = run(write(workbook(Notes=[["Tested in bay 4"]], Data=CELLS), "log.xlsx"))
    assert (totals(result), codes(result)) == (EXPECTED, {"skipped_sheet"})
    bad = run(write(workbook(Data=[*CELLS, [None, 170, -1, True, 1]]), "log.xlsx"))
    assert bad.findings[["row", "lot", "value"]].values.tolist() == [[8, "170", "-1"]]


def test_a_choice_of_sheet(write):
    log = write(workbook(Old=[["time"], [1]], New=CELLS), "log.xlsx")
    with pytest.raises(LotgateError, match='sheet = "New"'):
        run(log)
    with pytest.raises(LotgateError, match="nearest is 'New'"):
        run(log, sheet="Nwe")
    assert totals(run(log, sheet="new")) == totals(run(log, sheet=2)) == EXPECTED


@pytest.mark.parametrize(
    "columns",
    [
        {"time": pa.array([decimal.Decimal(text) for text in ("12.50", "1200", "40")])},
        {"time": pa.array([12.5, 1200, 40], pa.float32()), "count": pa.array([1, 3, 2], pa.uint8())},
        {"time": pa.array([45_000, 4_320_000, 144_000], pa.duration("s"))},
        {"time": pa.array(["12.5", "1200", "40"]).dictionary_encode(), "count": [1.0, 3.0, 2.0]},
        {"lot": pa.array(["Müller", "Müller", "007"]).dictionary_encode(), "status": [True, False, False]},
        {"lot": pa.array(["Müller".encode()] * 2 + [b"007"]), "status": [1, 0, 0], "extra": [[1], [], None]},
        {
            "start": pa.array([0] * 3, pa.timestamp("ms", "UTC")),
            "time": pa.array([45_000, 4_320_000, 144_000], pa.timestamp("s", "Asia/Tokyo")),
        },
    ],
)
def test_parquet_types(write, tmp_path, columns):
    plain = pd.read_csv(io.StringIO(PLAIN), dtype={"lot": str}).to_dict("list")
    pq.write_table(pa.table(plain | columns), tmp_path / "log.parquet", row_group_size=2)
    assert totals(run("log.parquet", time_unit="h")) == EXPECTED


@pytest.mark.parametrize("encoding", [None, "PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_in_any_encoding(write, encoding):
    log = {"notes": [{"a": "x", "b": "y"}] * 900, "lot": ["A"] * 600 + ["B"] * 300, "time": [2] * 900}
    stored = {"use_dictionary": False, "column_encoding": {"lot": encoding, "status": encoding}} if encoding else {}
    pq.write_table(pa.table(log | {"status": ["F", "S", "S"] * 300}), "log.parquet", 400, **stored)
    assert totals(run("log.parquet")) == {"A": (600, 200, 1200), "B": (300, 100, 600)}


@pytest.mark.parametrize("in_workbook", [True, False])
def test_a_stored_number_keeps_its_value_beside_decimal_commas(write, in_workbook):
    log = pd.DataFrame({"lot": [1.5, 1.5, 2, 2], "time": [1.234, 10, "2,5", "1,25"], "status": "S"})
    if in_workbook:
        log.to_excel("log.xlsx", index=False, startrow=2)
        log = "log.xlsx"
    assert totals(run(log, decimal=",")) == {"1.5": (2, 0, 11.234), "2": (2, 0, 3.75)}
    assert totals(run(log)) == {"1.5": "invalid", "2": (2, 0, 3.75)}


def test_a_float32_time_on_the_line_stays_on_it():
    log = pd.DataFrame({"lot": "A", "time": pd.array([311.04, 400], "float32"), "failed": [1, 0]})
    assert run(log, {"kind": "time_terminated", "n": 2, "r": 1, "stop_time": 311.04}).decisions.verdict[0] == "reject"


def test_a_dataframe_with_mixed_cells_float_names_and_a_named_index():
    log = pd.DataFrame({"time": [1, "2 h", "x", 4]}, pd.Index([20240115001.0, 20240115001.0, 2.5, 3], name="lot"))
    before = log.copy()
    assert totals(run(log, time_unit="h")) == {"20240115001": (2, 2, 3), "2.5": "invalid", "3": (1, 1, 4)}
    pd.testing.assert_frame_equal(log, before)


ROWS = st.lists(
    st.tuples(
        st.sampled_from(["A", "007", "é 1", "x;y", 'q"', "a,b"]),
        st.integers(0, 300_000_000),
        st.booleans(),
        st.integers(1, 999),
    ),
    min_size=1,
    max_size=12,
)
DIALECTS = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "separator": st.sampled_from([",", ";", "\t", "|"]),
        "marks": st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "title": st.sampled_from([[], ["Test report"], ["# rig 4, hours", ""]]),
        "header": st.tuples(
            *map(st.sampled_from, (["lot", "Batch ID"], ["Time (h)", "HOURS"], ["State", "event"], ["Qty", "Freq"]))
        ),
        "words": st.sampled_from([("survived", "failed"), ("S", "F"), ("Right", "Failure")]),
        "order": st.permutations(range(4)),
        "pad": st.sampled_from(["", " "]),
        "quote_all": st.booleans(),
        "gzip": st.booleans(),
    }
)


@pytest.mark.long
@settings(max_examples=80)
@given(ROWS, DIALECTS)
def test_random_logs_in_random_dialects(tmp_path_factory, rows, dialect):
    def line(cells):
        quoted = [
            '"' + c.replace('"', '""') + '"'
            if dialect["quote_all"] or set(c) & {dialect["separator"], '"'}
            else c + dialect["pad"]
            for c in cells
        ]
        return dialect["separator"].join(quoted[place] for place in dialect["order"])

    marks = dict(zip(map(ord, ".,"), dialect["marks"], strict=True))
    cells = [
        (lot, f"{time / 100:,.2f}".translate(marks), dialect["words"][failed], str(n)) for lot, time, failed, n in rows
    ]
    data = (
        dialect["end"]
        .join([*dialect["title"], *map(line, [dialect["header"], *cells]), ""])
        .encode(dialect["encoding"])
    )
    path = tmp_path_factory.mktemp("dialect") / "log.csv"
    path.write_bytes(gzip.compress(data) if dialect["gzip"] else data)
    clean = pd.DataFrame(rows, columns=["lot", "time", "failed", "count"]).eval("time = time / 100")
    pd.testing.assert_frame_equal(run(path).decisions, run(clean, time_unit="h").decisions, check_exact=True)


def test_old_and_open_workbooks(write, tmp_path):
    rows = [["Batch", "Hours", "Status", "Qty"], ["007", 12.5, "F", 1], ["007", 1200, "S", 3]]
    (tmp_path / "logs").mkdir()
    pd.DataFrame(rows[1:], columns=rows[0]).to_excel("logs/a.ods", index=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    for (row, column), cell in np.ndenumerate(np.array(rows, object)):
        sheet.write(row, column, "old" if cell == "007" else cell)
    book.save("logs/b.xls")
    assert totals(run("logs")) == {"007": (4, 1, 3612.5), "old": (4, 1, 3612.5)}
