"""Long columns take quicker ways, which must give what the plain ones do."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from lotgate.base.lot_names import SPACES
from lotgate.base.tables import cells
from lotgate.base.tables.rows import rows_of
from lotgate.config.input_keys import InputKeys
from lotgate.ingest.columns import dates
from lotgate.ingest.columns.numbers import Context
from lotgate.ingest.files.sheet import Origin, Sheet
from lotgate.ingest.logs import one_file
from tests.support import run


@pytest.mark.parametrize("disorder", [None, "late", "null"])
def test_the_codes_of_a_column_in_order(disorder):
    names = [f"L{n // 7:05}" for n in range(30_000)] + {None: [], "late": ["L00003"], "null": [None]}[disorder]
    codes, text = cells.distinct(pa.chunked_array([names[:12_345], names[12_345:]]))
    assert text.take(codes).to_pylist() == [name or "" for name in names]
    assert len(text) == len(set(names))


def test_the_codes_of_a_column_that_seldom_changes():
    names = [f"PN-{(n // 20) * 7 % 11}" for n in range(30_000)]
    codes, text = cells.distinct(pa.chunked_array([names[:12_345], names[12_345:]]))
    assert text.take(codes).to_pylist() == names
    assert len(text) == 11


@pytest.mark.parametrize("space", list(SPACES))
def test_one_padded_name_among_very_many_is_trimmed(space):
    names = [f"SN{n}" for n in range(30_000)]
    assert cells.trim(pa.array([*names, f"last{space}"])[1:]).to_pylist() == [*names[1:], "last"]


@pytest.mark.parametrize(
    ("cell", "is_numeral"), [("-1.5", True), ("1,200", True), ("", True), ("2/77", False), ("F", False), ("✗", False)]
)
def test_a_column_of_mere_numbers_is_known_by_every_cell(cell, is_numeral):
    column = pa.chunked_array([pa.array(["dead", "85.1"])[1:], pa.array(["7", cell])])
    assert cells.has_only_numerals(column) == is_numeral


ISO_OR_NEARLY = [
    *("2026-03-31", "2026-03-31 08:15", "2026-03-31T08:15", "2026-03-31 08:15:59", "2024-02-29T23:59:59", ""),
    *("2026-02-30", "2026-13-01", "2026-03-31 24:00", "2026-03-31 08:61", "2026-03-31 08:15:60", "1899-12-31"),
    *("2200-01-01", "0000-00-00", "2026-03-31 08", "2026-03-31T08+01", "2026-03-31T0815Z", "2026-03-31T08:15+01"),
    *("2026-03-31T08+01:00", "2026-03-31_08:15", "31.03.2026", "2026/03/31", " 2026-3-31", "1774944900", "NA"),
]


@pytest.mark.parametrize("cell", ISO_OR_NEARLY)
@pytest.mark.parametrize("timezone", ["UTC", "Europe/Berlin"])
def test_iso_dates_are_read_as_any_others_are(monkeypatch, cell, timezone):
    def read():
        column = pa.chunked_array([["2026-01-01 12:00", "2026-03-29 02:30"], [cell]])
        sheet = Sheet(["logged"], lambda _: column, np.arange(3), Origin("text"))
        return dates.read_dates(Context(InputKeys(timezone=timezone), sheet), [0])

    quick = read()
    monkeypatch.setattr(dates, "typed_if_iso", lambda column: column)
    np.testing.assert_array_equal(quick, read())
    noon = pd.Timestamp("2026-01-01 12:00", tz=timezone).timestamp()
    assert quick[0][0][0] == noon + dates.EPOCH


def test_rows_are_those_that_arrow_gives():
    table = pa.table(
        {
            "text": ["a", None, "ü", ""],
            "number": [1.5, None, np.inf, 0.0],
            "whole": [2**62 + 1, 2, 3, 4],
            "flag": [True, None, False, True],
            "times": [[1.0], None, [], [2.0, None]],
            "names": [["x", None], ["y"], None, []],
            "cells": [{"by": "A"}, None, {"by": None}, {"by": "B"}],
            "nothing": pa.nulls(4, pa.list_(pa.string())),
        }
    )
    for part in (table, table[1:], pa.concat_tables([table[2:], table[:2]]), table[:0]):
        assert list(rows_of(part)) == part.to_pylist()


@pytest.mark.parametrize("name", ["log.csv", "log.parquet"])
def test_threads_change_no_result(write, monkeypatch, name):
    rng = np.random.default_rng(7)
    log = pd.DataFrame(
        {
            "lot": np.repeat([f"L{n:03}" for n in range(300)], 5),
            "time": rng.random(1500),
            "failed": rng.random(1500) < 0.3,
        }
    )
    log.to_csv(name, index=False) if name.endswith("csv") else log.to_parquet(name, row_group_size=400)
    plain = run(name).decisions
    monkeypatch.setattr(cells, "_MANY", 2)
    monkeypatch.setattr(one_file, "_MANY_ROWS", 2)
    pd.testing.assert_frame_equal(run(name).decisions, plain, check_exact=True)
