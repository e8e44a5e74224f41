"""Input past a limit is refused before it is read, or while it streams. The limits are lowered here."""

import gzip
import io
import itertools
import json
import sqlite3
import tracemalloc
from pathlib import Path

import pyarrow as pa
import pytest

from lotgate import LotgateError
from lotgate.ingest.files import json_records, problems
from lotgate.ingest.files.unpack import gather_bytes
from tests.ingest.files.test_exact_values import ask
from tests.support import run, totals

ENDLESS = "with recursive counted (n) as (select 1 union all select n + 1 from counted) select {} from counted"
RECORD = b'{"lot": "A", "time": 5}\n'


@pytest.fixture
def server(database):
    if database.startswith("sqlite"):
        sqlite3.connect(database.removeprefix("sqlite:///")).close()
    return database


@pytest.mark.parametrize(
    ("limit", "value", "columns"),
    [
        ("MOST_QUERY_ROWS", 1000, "n as time"),
        ("MOST_QUERY_BYTES", 1 << 20, f"n as time, '{'x' * 10_000}' as note"),
        ("MOST_QUERY_SECONDS", 0.2, "max(n) as time"),
    ],
    ids=["rows", "bytes", "seconds"],
)
def test_an_endless_query_names_its_limit(server, monkeypatch, limit, value, columns):
    monkeypatch.setattr(problems, limit, value)
    with pytest.raises(LotgateError, match=r"sql:x: .* limit .*for a query"):
        ask(server, ENDLESS.format(columns))


def test_an_endless_stream_names_its_limit(monkeypatch):
    monkeypatch.setattr(problems, "memory_bytes", lambda: 1 << 20)
    batch = pa.record_batch({"time": range(1000)})
    with pytest.raises(LotgateError, match="limit of a quarter"):
        run(pa.RecordBatchReader.from_batches(batch.schema, itertools.repeat(batch)))


def test_a_large_json_file_is_refused_by_its_size(write):
    with Path(write(RECORD, "a.json")).open("ab") as file:
        file.truncate(900 << 20)  # This takes no space on the disk.
    run(write(RECORD, "first.json"))
    tracemalloc.start()
    try:
        with pytest.raises(LotgateError, match="limit of 512 MiB for JSON"):
            run("a.json")
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


def test_json_that_streams_is_refused_at_the_limit(write, monkeypatch):
    monkeypatch.setattr(problems, "MOST_JSON_BYTES", 1 << 20)
    stream = io.BytesIO(RECORD * 200_000)
    with pytest.raises(LotgateError, match="for JSON"):
        gather_bytes(stream.read)
    assert stream.tell() == 2 << 20
    with pytest.raises(LotgateError, match="for JSON"):
        run(write(gzip.compress(stream.getvalue()), "a.json.gz"))


@pytest.mark.parametrize("cell", [[1] * 1000, "x" * 3000, {str(key): True for key in range(300)}])
def test_a_long_record_names_its_limit_and_line(write, monkeypatch, cell):
    monkeypatch.setattr(problems, "LONGEST_RECORD", 1000)
    with pytest.raises(LotgateError, match=r"record 2, on line 2, is over the limit"):
        run(write(RECORD + json.dumps({"time": 1, "wave": cell}).encode(), "a.jsonl"))


@pytest.mark.parametrize("indent", [None, 2])
def test_records_do_not_depend_on_where_a_window_or_a_batch_ends(write, monkeypatch, indent):
    monkeypatch.setattr(problems, "LONGEST_RECORD", 100)
    monkeypatch.setattr(json_records, "_ROWS_A_BATCH", 7)
    records = [{"lot": "試験", "time": 1.5} | ({"count": 2} if n % 20 == 9 else {}) for n in range(50)]
    sheet = json_records.read_records(json.dumps(records, indent=indent, ensure_ascii=False).encode())
    assert sheet.column(0).to_pylist() == ["試験"] * 50
    assert sheet.column(2).to_pylist() == [str(record.get("count", "")) for record in records]
    assert sheet.rows.tolist() == list(range(1, 51))


def test_a_long_list_in_a_query_spoils_only_the_row_that_uses_it(postgres):
    long = "array_fill(1, array[600000])"
    assert totals(ask(postgres, f"select 'A' as lot, 5 as time, {long} as wave")) == {"A": (1, 1, 5)}
    result = ask(postgres, f"select 'A' as lot, {long} as time")
    assert totals(result) == {"A": "invalid"}
    assert "over the limit of 1 MiB" in " ".join(result.findings.message)
