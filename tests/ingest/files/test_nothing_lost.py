"""What a file or a folder holds outside its plain cells: partitions, indexes, versions, links and cut ends."""

import os
import sys
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lotgate import LotgateError
from tests.support import codes, decide, run, totals

pytestmark = pytest.mark.usefixtures("write")
ROW = "time,status\n60,S\n"


@pytest.fixture
def delta():
    """Its first version had ten survivors, which a correction replaced."""
    deltalake = pytest.importorskip("deltalake")
    for time, status, mode in (([900] * 10, "S", "error"), ([100, 200], "F", "overwrite")):
        rows = pa.table({"lot": ["A 1/x"] * len(time), "time": time, "status": [status] * len(time)})
        deltalake.write_deltalake("lake/tests", rows, mode=mode, partition_by=["lot"])


@pytest.mark.parametrize("logs", ["lake/tests", "lake", "lake/tests/**/*.parquet", "lake/tests/lot=*"])
def test_a_delta_table_is_its_current_version(delta, logs):
    assert len(list(Path("lake").rglob("*.parquet"))) == 2
    result = run(logs)
    assert (totals(result), codes(result)) == ({"A 1/x": (2, 2, 300)}, set())


def test_a_delta_table_without_its_library_says_how_to_go_on(delta, monkeypatch):
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(LotgateError, match=r"lotgate\[delta\].*Export"):
        run("lake/tests/**/*.parquet")


@pytest.mark.parametrize("logs", ["table", "table/data", "table/data/*.csv"])
@pytest.mark.parametrize(("mark", "kind"), [("metadata/v2.metadata.json", "Iceberg"), (".hoodie/x", "Hudi")])
def test_other_tables_are_refused(write, logs, mark, kind):
    write("{}", f"table/{mark}")
    write(ROW, "table/data/A.csv")
    with pytest.raises(LotgateError, match=f"{kind} table.*Export"):
        run(logs)


def test_a_partition_key_is_a_column(write):
    write(ROW, "logs/wafer_lot=A/time_unit=min/part.csv")
    write(ROW, "logs/wafer_lot=B/time_unit=h/part.csv")
    assert totals(run("logs", time_unit="h", columns={"lot": "wafer_lot"})) == {"A": (1, 0, 1), "B": (1, 0, 60)}
    try:
        assert totals(run("logs", time_unit="h")) == {"A": (1, 0, 1), "B": (1, 0, 60)}
    except LotgateError as question:
        assert 'lot = "wafer_lot"' in str(question)


def test_a_status_may_be_a_partition(write):
    write("lot,time\nA,60\n", "logs/status=failed/part.csv")
    write("lot,time\nA,60\n", "logs/status=survived/part.csv")
    assert totals(run("logs")) == {"A": (2, 1, 120)}


@pytest.mark.parametrize(("key", "right"), [("oven", (4, 2, 1200)), ("day", "invalid")])
def test_equal_files_in_two_partitions_both_count_or_raise_a_question(write, key, right):
    for value in (1, 2):
        write("lot,time,status\nA,100,F\nA,500,S\n", f"logs/{key}={value}/part.csv")
    assert totals(run("logs")) == {"A": right}
    assert totals(run("logs", repeats="add")) == {"A": (4, 2, 1200)}


@pytest.mark.parametrize("end", [datetime(9999, 12, 31), 2**63 - 1, datetime(2262, 4, 11), datetime(2099, 12, 31)])
def test_a_timestamp_that_stands_for_no_end_is_a_bad_row(end):
    stamps = {"start": pa.array([datetime(2026, 1, 1)]), "end": pa.array([end], pa.timestamp("us"))}
    pq.write_table(pa.table({"lot": ["A"], **stamps, "status": ["S"]}), "log.parquet")
    assert codes(run("log.parquet", time_unit="h", timezone="UTC")) == {"bad_time"}


def test_the_timestamps_that_spark_writes_are_in_utc():
    start, end = ([datetime(2026, 10, day, 12, tzinfo=UTC)] for day in (24, 25))
    table = pa.table({"lot": ["A"], "start": start, "end": end, "status": ["S"]})
    pq.write_table(table, "log.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    assert decide("log.parquet", time_unit="h", timezone="Europe/Berlin")["total_life"] == pytest.approx(24)


def test_lots_that_pandas_kept_as_a_range_index():
    pd.DataFrame({"time": [1, 2, 3], "status": "S"}, pd.RangeIndex(101, 104, name="lot")).to_parquet("log.parquet")
    assert pq.read_schema("log.parquet").names == ["time", "status"]
    assert totals(run("log.parquet")) == {"101": (1, 0, 1), "102": (1, 0, 2), "103": (1, 0, 3)}


WAYS = ["logs", "logs/**/*.csv", "logs/*/*.csv", "logs/*"]


@pytest.mark.parametrize("logs", WAYS)
def test_a_folder_that_cannot_be_listed_stops_the_run(write, monkeypatch, logs):
    write(ROW, "logs/open/A.csv")
    write(ROW, "logs/shut/B.csv")
    scandir = os.scandir

    def guarded(path):  # Rights do not bind the root user, as whom CI runs.
        if str(path).rstrip("/").endswith("shut"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", guarded)
    with pytest.raises(LotgateError, match="logs/shut: Permission denied"):
        run(logs)


@pytest.mark.parametrize("logs", WAYS)
def test_unfinished_output_is_never_read(write, logs):
    write(ROW, "logs/done/A.csv")
    write(ROW, "logs/_temporary/B.csv")
    assert list(totals(run(logs))) == ["A"]


@pytest.mark.parametrize("logs", WAYS)
def test_a_link_to_a_share_that_is_not_mounted_stops_the_run(write, logs):
    write(ROW, "logs/here/A.csv")
    Path("logs/lab2").symlink_to("nowhere")
    with pytest.raises(LotgateError, match=r"logs/lab2.*leads nowhere"):
        run(logs)
    assert list(totals(run(logs, ignore=["lab2"]))) == ["A"]


@pytest.mark.parametrize(
    ("log", "warns"),
    [
        ("lot,total_life,failures\nA,9000,1", True),
        ("lot,time,status,count\nA,500,S,70\nA,100,F,1", True),
        ("Lot,168 h,500 h,Qty\nA,0,1,77", False),
        ("time,status,lot\n500,S,A12\n100,F,A1", True),
        ("lot,total_life,failures\nA,9000,1\n", False),
        ("lot,total_life,failures\nA,9000,0", False),
        ("lot,status,time\nA,S,50", False),
        ("lot,time,status,count\nA,100,F,1\nA,500,S,7", False),
    ],
)
def test_a_last_cell_that_may_be_cut_is_a_finding_where_more_would_be_worse(write, log, warns):
    assert ("open_end" in codes(run(write(log)))) == warns


@pytest.mark.parametrize("header", ["Final Disposition", "Lot Disposition", "QA Decision"])
def test_the_verdict_on_record_under_a_longer_header(write, header):
    lots = write(f"Lot,{header}\nlog,Released\n", "lots.csv")
    lot = decide(write(ROW), {"kind": "demonstration", "goal": 1000}, lots)
    assert (lot["verdict"], lot["recorded"], lot["mismatch"]) == ("continue", "accept", True)
