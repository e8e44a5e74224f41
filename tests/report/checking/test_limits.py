"""Reports and certificates that stand for far more than their bytes, and a temporary folder that is full."""

import errno
import hashlib
import json
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import lotgate
from lotgate import LotgateError
from lotgate.report import record, stored_size
from lotgate.report.certificates import document
from tests.support import log_of, run

LINES = {"kind": "sequential", "h0": 500, "h1": -500, "s": 300, "n": 5, "replacement": True}
LOG = "lot,time,status\nA,500,ok\n"


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(stored_size, "MOST_BYTES", 1 << 20)


def reseal(change):
    """Edit the report as one who knows its format would."""
    stored = json.loads(Path("report/run.json").read_text())
    change(stored)
    stored["outputs"] = {name: record.sha256(Path("report", name)) for name in stored["outputs"]}
    Path("report/run.json").write_bytes(record.sealed(stored))


def repeated(rows):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * 100_000])


@pytest.mark.parametrize(
    "cells",
    [
        lambda: np.zeros(2_000_000),
        lambda: repeated(20_000),
        lambda: pa.ListArray.from_arrays([0, 20_000], repeated(20_000)),
    ],
    ids=["numbers", "text", "text in a list"],
)
def test_a_swollen_table_is_refused_unread(cli, write, small_limit, cells):
    run(write(LOG)).write("report")
    table = pa.table({"lot": cells()})
    pq.write_table(table, "report/decisions.parquet", compression="zstd", store_schema=False)
    assert "over the limit" in cli("verify report").out
    reseal(lambda stored: None)
    for command in ("verify report", "explain report A", "diff report report", "certify report --out c"):
        result = cli(command)
        assert result.status == 2
        assert "over the limit" in result.err


def test_a_huge_record_is_refused_unread(write, small_limit):
    run(write(LOG)).write("report")
    with Path("report/run.json").open("ab") as file:
        file.truncate(2 << 20)
    with pytest.raises(LotgateError, match="over the limit"):
        lotgate.verify("report")


def test_a_swollen_kept_table_is_refused_unread(write, small_limit):
    run(log_of(survivors=[(500, 1)])).write("report")
    table, sink = pa.table({"time": np.zeros(1_000_000)}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(table)
    data = sink.getvalue().to_pybytes()
    with zipfile.ZipFile("report/inputs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x", data)
    reseal(
        lambda stored: stored["inputs"][0].update(kept="x", bytes=len(data), sha256=hashlib.sha256(data).hexdigest())
    )
    with pytest.raises(LotgateError, match="over the limit"):
        lotgate.verify("report")


@pytest.mark.parametrize("edit", [{"r0": 10**6}, {"r0": None, "s": 1.0}])
def test_a_certificate_with_a_huge_plan_names_the_limit(cli, edit):
    run(log_of(survivors=[(1000, 5)]), LINES | {"r0": 9}).write("report")
    cli("certify report --out c")
    data = document.data_in((path := Path("c/A.html")).read_text("utf-8"), path)
    data["evidence"]["plan"] |= edit
    path.write_text(document.render(data["evidence"], data["view"]), "utf-8")
    result = cli("verify", path)
    assert result.status == 1
    assert "limit of 100,000 failures" in result.out


def test_a_full_temporary_folder_is_not_blamed_on_the_report(cli, write, monkeypatch):
    run(write(LOG)).write("kept", keep_inputs=True)
    run(log_of(survivors=[(500, 1)])).write("table")
    usual = Path.open

    def full(path, mode="r", *others, **options):
        if "w" in mode and path.is_relative_to(tempfile.gettempdir()):
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(path, mode, *others, **options)

    monkeypatch.setattr(Path, "open", full)
    result = cli("verify kept")
    assert result.status == 2
    assert "temporary folder: No space left" in result.err
    assert cli("verify table").status == 0
