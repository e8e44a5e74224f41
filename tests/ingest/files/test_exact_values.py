"""A value that arrives with a type keeps it, and one that cannot be read spoils only its own lot."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotgate
from lotgate import LotgateError
from lotgate.ingest.files import python_values
from lotgate.ingest.files.feeds import query as query_feed
from tests.support import SHOW, codes, run, totals

ZONES = ["UTC", "Europe/Berlin", "America/St_Johns", "Australia/Lord_Howe"]
NAMES = ["lot", "start", "end", "status"]
SPELLS = [
    ("spring", "2026-03-01T12:00", 1000, "survived"),
    ("spring", "2026-03-01T12:00", 900.25, "failed"),
    ("autumn", "2026-10-01T00:00", 577.5, "survived"),  # It ends in the hour that Berlin has twice.
    ("autumn", "2026-10-01T00:00", 800, "survived"),
]
SPELL_TOTALS = {"spring": (2, 1, 1900.25), "autumn": (2, 0, 1377.5)}


def spells_in(zone):
    rows = []
    for lot, began, hours, status in SPELLS:
        start = datetime.fromisoformat(began).replace(tzinfo=UTC)
        moments = (start, start + timedelta(hours=hours))
        rows.append((lot, *(moment.astimezone(ZoneInfo(zone)) for moment in moments), status))
    return rows


def as_text(rows):
    return [[cell.isoformat() if isinstance(cell, datetime) else cell for cell in row] for row in rows]


def ask(url, query="select * from life", **keys):
    return lotgate.audit("sql:x", {"plans": {"p": SHOW}, "input": keys, "sources": {"x": {"url": url, "query": query}}})


def in_sqlite(folder, columns, rows):
    with closing(sqlite3.connect(folder / "lab.db")) as database, database:
        database.execute(f"create table life ({columns})")
        database.executemany(f"insert into life values ({','.join('?' * len(rows[0]))})", rows)
    return f"sqlite:///{folder}/lab.db"


def configure(url, *statements):
    import psycopg

    with psycopg.connect(url, autocommit=True, client_encoding="utf8") as connection:
        for statement in statements:
            connection.execute(statement.replace("THIS", url.rpartition("/")[2]))


@pytest.fixture(autouse=True)
def _as_pandera_leaves_it(monkeypatch):
    monkeypatch.setenv("PYARROW_IGNORE_TIMEZONE", "1")


@pytest.mark.parametrize("zone", ZONES)
def test_every_source_gives_the_same_lives_across_a_change_of_the_clocks(write, tmp_path, zone):
    rows = spells_in(zone)
    objects = pd.DataFrame(rows, columns=NAMES, dtype=object)
    typed = objects.assign(**{name: pd.to_datetime(objects[name], utc=True).dt.tz_convert(zone) for name in NAMES[1:3]})
    typed.to_parquet("log.parquet")
    sources = {
        "objects": objects,
        "typed": typed,
        "stream": pa.table(typed).to_reader(1),
        "parquet": "log.parquet",
        "csv": write("\n".join(map(",".join, [NAMES, *as_text(rows)])) + "\n"),
        "json": write(json.dumps([dict(zip(NAMES, row, strict=True)) for row in as_text(rows)]), "log.json"),
    }
    found = {name: totals(run(source)) for name, source in sources.items()}
    found["sqlite"] = totals(ask(in_sqlite(tmp_path, 'lot, start, "end", status', as_text(rows))))
    assert found == dict.fromkeys(found, SPELL_TOTALS)


@pytest.mark.parametrize("zone", ZONES)
def test_the_settings_of_a_server_change_nothing(postgres, zone):
    values = ", ".join(str(tuple(row)) for row in as_text(spells_in("UTC")))
    settings = (
        f"timezone = '{zone}'",
        "DateStyle = 'German'",
        "IntervalStyle = 'iso_8601'",
        "extra_float_digits = -12",
    )
    configure(
        postgres,
        'create table life (lot text, start timestamptz, "end" timestamptz, status text)',
        f"insert into life values {values}",
        *(f"alter database THIS set {setting}" for setting in settings),
    )
    assert totals(ask(postgres)) == SPELL_TOTALS
    assert totals(ask(postgres, 'select lot, "end" - start as time, status from life')) == SPELL_TOTALS
    floats = 'select lot, extract(epoch from "end" - start)::float8 / 3600 as time, status from life'
    assert totals(ask(postgres, floats)) == SPELL_TOTALS


@pytest.mark.parametrize(
    ("encoding", "other_bytes", "other_name"), [("LATIN1", "4ce4", "Lä"), ("SQL_ASCII", "4ce4", "L\\xe4")]
)
def test_a_database_in_another_encoding(postgres, encoding, other_bytes, other_name):
    configure(postgres, f"create database THIS_2 encoding '{encoding}' locale 'C' template template0")
    try:
        other = f"convert_from('\\x{other_bytes}', '{encoding}')"
        query = f"select 'Grün' as lot, 5 as time, 'ok' as status, 1 as \"Prüfer\" union all select {other}, 7, 'ok', 1"
        assert totals(ask(f"{postgres}_2", query)) == {"Grün": (1, 0, 5), other_name: (1, 0, 7)}
    finally:
        configure(postgres, "drop database THIS_2 with (force)")


@pytest.mark.parametrize("decimal", [{}, {"decimal": ","}])
def test_a_type_that_changes_far_down_a_column(tmp_path, monkeypatch, decimal):
    monkeypatch.setattr(query_feed, "_ROWS_A_BATCH", 10)
    rows = [(2610.0, 1.234, "ok")] * 50 + [("R7", "12", "ok"), (2610.0, 2, "failed"), ("bad", "?", "ok")]
    result = ask(in_sqlite(tmp_path, "lot real, time, status", rows), **decimal)
    assert totals(result) == {"2610": (51, 1, 63.7), "R7": (1, 0, 12), "bad": "invalid"}
    frame = pd.DataFrame(rows, columns=["lot", "time", "status"])
    assert totals(run(frame, **decimal)) == totals(result)


CELLS = st.sampled_from(
    [None, 7, 7.0, 1.234, 2**60 + 1, 2**70, "7", True, Decimal("7.00"), Decimal("0.125"), b"\xff", date(2026, 1, 2)]
    + [datetime(2026, 1, 2, 3, tzinfo=zone) for zone in (None, ZoneInfo("Europe/Berlin"))]
    + [timedelta(hours=30)]
)


@given(st.lists(CELLS, min_size=2, max_size=6), st.integers(1, 5))
def test_a_column_does_not_depend_on_where_a_batch_ends(values, size):
    whole = python_values.from_python(values)
    batches = [python_values.from_python(values[first : first + size]) for first in range(0, len(values), size)]
    joined = python_values.join(batches)
    assert joined.cells.to_pylist() == whole.cells.to_pylist()
    assert (joined.was_number is None) == (whole.was_number is None)


def test_names_that_are_no_text_stay_apart(tmp_path):
    rows = [(b"\xff\x01", 5, "ok"), (b"\xfe\x01", 7, "failed"), (b"A", 9, "ok")]
    expected = {"0xff01": (1, 0, 5), "0xfe01": (1, 1, 7), "A": (1, 0, 9)}
    url, frame = in_sqlite(tmp_path, "lot, time, status", rows), pd.DataFrame(rows, columns=["lot", "time", "status"])
    assert totals(ask(url)) == expected
    assert totals(run(frame)) == expected
    assert totals(run(pa.table(frame))) == expected
    assert len(totals(ask(url, "select cast(lot as text) as lot, time, status from life"))) == 3


def test_objects_of_several_types_are_not_forced_into_the_first():
    starts = [date(2026, 1, 1), datetime(2026, 1, 1, 18)]
    frame = pd.DataFrame({"lot": [np.int64(7), 7.0], "start": starts, "end": date(2026, 1, 2), "status": "ok"})
    assert totals(run(frame.astype({"lot": object}))) == {"7": (2, 0, 30)}


def test_the_numbers_and_durations_of_a_wide_table_keep_their_values():
    numbers = pa.table({"A": [1.234, 2.5], "B": [4.0, np.nan]})
    assert totals(run(numbers, layout="wide", decimal=",")) == {"A": (2, 2, 3.734), "B": (1, 1, 4)}
    durations = pa.table({"A": [timedelta(hours=30), timedelta(minutes=90)], "B": [timedelta(hours=4), None]})
    assert totals(run(durations, layout="wide", time_unit="h")) == {"A": (2, 2, 31.5), "B": (1, 1, 4)}


def test_a_long_decimal_does_not_change_the_rest_of_its_column(write):
    pq.write_table(pa.table({"lot": ["A", "B"], "time": [Decimal("1.234"), Decimal(10**17)]}), "log.parquet")
    assert totals(run("log.parquet", decimal=",")) == {"A": (1, 1, 1.234), "B": "invalid"}


def intervals(*parts):
    return pa.array(parts, pa.month_day_nano_interval())


def test_an_arrow_interval_is_a_duration_unless_it_counts_months():
    hour = 3_600 * 10**9
    table = pa.table({"lot": list("ABC"), "time": intervals((0, 2, hour), (0, 0, hour // 2), (1, 0, 0))})
    assert totals(run(table[1:2], time_unit="h")) == {"B": (1, 1, 0.5)}
    result = run(table, time_unit="h")
    assert totals(result) == {"A": (1, 1, 49), "B": (1, 1, 0.5), "C": "invalid"}
    assert "months" in result.findings.set_index("row").message[3]


ODD_COLUMNS = {
    "interval": lambda: intervals((1, 2, 3), None),
    "runs": lambda: pa.RunEndEncodedArray.from_arrays([2], ["x"]),
    "binary view": lambda: pa.array([b"\xff", None], pa.binary_view()),
    "unknown zone": lambda: pa.array([0, 1], pa.timestamp("s", "Mars/Olympus")),
    "far date": lambda: pa.array([2**62, None], pa.timestamp("s")),
    "list of far dates": lambda: pa.array([[2**62], None], pa.list_(pa.timestamp("s"))),
    "long list": lambda: pa.ListArray.from_arrays([0, 2_000_000, 2_000_001], np.zeros(2_000_001, np.int8)),
    "map": lambda: pa.array([[("a", 1)], None], pa.map_(pa.string(), pa.int8())),
    "union": lambda: pa.UnionArray.from_sparse(pa.array([0, 1], pa.int8()), [pa.array([5, 6]), pa.array(["a", "b"])]),
    "coded intervals": lambda: pa.DictionaryArray.from_arrays([0, 0], intervals((1, 0, 0))),
}


@pytest.mark.parametrize("kind", ODD_COLUMNS)
def test_an_unused_column_of_any_type_changes_nothing(write, kind):
    table = pa.table({"lot": ["A", "B"], "time": [5, 7], "status": ["ok", "ok"], "extra": ODD_COLUMNS[kind]()})
    result = run(table)
    assert totals(result) == {"A": (1, 0, 5), "B": (1, 0, 7)}
    assert lotgate.verify(result.write("report")).passed


@pytest.mark.parametrize(
    ("kind", "value"),
    [("timestamptz", "infinity"), ("timestamp", "-infinity"), ("date", "12026-01-01"), ("timestamp", "0044-03-15 BC")],
)
def test_a_date_that_python_cannot_hold_spoils_its_own_lot(postgres, kind, value):
    query = f"""
        select lot, '2026-01-01'::{kind} as start, ended::{kind} as "end", 'ok' as status,
            array['{value}'::{kind}] as extra, '24:00'::time as shift, 'NaN'::numeric as bench
        from (values ('A', '2026-01-03'), ('B', '{value}')) as life (lot, ended)
    """
    result = ask(postgres, query)
    assert totals(result) == {"A": (1, 0, 48), "B": "invalid"}
    assert "infinite, or a placeholder" in result.findings.set_index("row").message[2]


def test_an_interval_of_months_in_a_query_spoils_its_own_lot(postgres):
    query = "select * from (values ('A', interval '2 days'), ('B', age('2026-03-01', date '2026-02-01'))) t (lot, time)"
    assert totals(ask(postgres, query, time_unit="h")) == {"A": (1, 1, 48), "B": "invalid"}


def test_infinity_among_dates_as_text(write):
    log = write("lot,start,end,status\nA,2026-01-01,2026-01-03,ok\nB,2026-01-01,infinity,ok\n")
    assert totals(run(log)) == {"A": (1, 0, 48), "B": "invalid"}


def test_a_json_number_has_one_spelling(write):
    log = write('{"lot": 2610, "time": 5}\n{"lot": 2610.0, "time": 7}\n{"lot": "7.0", "time": 1}', "a.jsonl")
    assert totals(run(log)) == {"2610": (2, 2, 12), "7.0": (1, 1, 1)}


@pytest.mark.parametrize("keys", [{}, {"time_unit": "h"}])
@pytest.mark.parametrize("hours", [(500, 120), (2, 0.5), (432.123456, 99.87654)])
def test_durations_in_milliseconds_are_asked_about(write, keys, hours):
    records = [{"lot": "A", "duration": round(one * 3_600_000), "status": "ok"} for one in hours]
    log = write(json.dumps(records), "a.json")
    with pytest.raises(LotgateError, match='column_unit = "ms"'):
        run(log, **keys)
    assert totals(run(log, time_unit="h", column_unit="ms"))["A"][2] == pytest.approx(sum(hours))


@pytest.mark.parametrize(("header", "life"), [("cycles", 600_000_000), ("life", 10_000_000), ("seconds", 3_600_000)])
def test_honest_large_lives_in_json_are_not_asked_about(write, header, life):
    log = write(json.dumps([{"lot": "A", header: life, "status": "ok"}]), "a.json")
    assert totals(run(log)) == {"A": (1, 0, life)}


def test_total_lives_in_milliseconds_are_asked_about(write):
    with pytest.raises(LotgateError, match="milliseconds"):
        run(write('[{"lot": "A", "total_life": 18000000000, "failures": 0}]', "a.json"))
    assert totals(run(write('[{"lot": "A", "total_life": 3000000, "failures": 0}]', "a.json")))["A"][2] == 3e6


def test_a_list_of_records_under_an_ignored_key_changes_nothing(write):
    log = write('[{"lot": "A", "time": 5, "trace": [{"ohms": 1}]}]', "a.json")
    with pytest.raises(LotgateError, match=r'ignore = \["trace"\]'):
        run(log)
    assert totals(run(log, ignore=["trace"])) == {"A": (1, 1, 5)}


def test_iso_durations(write):
    times = {"A": "P20DT20H0M0S", "B": "PT5400.0S", "C": "P1M", "D": "PT"}
    log = write(json.dumps([{"lot": lot, "time": time} for lot, time in times.items()]), "a.json")
    assert totals(run(log, time_unit="h")) == {"A": (1, 1, 500), "B": (1, 1, 1.5), "C": "invalid", "D": "invalid"}


@pytest.mark.parametrize("analyses", [[None, {"mode": "open"}], [None, None], [{"mode": None}, None]])
def test_a_null_record_leaves_its_columns_blank(write, analyses):
    log = write(json.dumps([{"lot": "A", "time": 5, "status": "F", "fa": one} for one in analyses]), "a.json")
    columns = {"lot": "lot", "time": "time", "status": "status", "mode": "fa.mode"}
    result = run(log, strict=True, columns=columns, failed=["F"], survived=["S"], time_unit="h")
    assert totals(result) == {"A": (2, 2, 10)}
    assert "format_changed" not in codes(result)


@pytest.mark.parametrize(("lot", "name"), [(2610, "2610"), (26.5, "26.5")])
def test_a_query_may_begin_with_a_number_or_a_null(tmp_path, lot, name):
    url = in_sqlite(tmp_path, "lot, time, status", [(lot, 5, "ok"), (lot, 7, "failed")])
    assert totals(ask(url)) == {name: (2, 1, 12)}
    assert totals(ask(url, "select null as remark, * from life")) == {name: (2, 1, 12)}


def test_a_query_may_end_in_a_row_of_totals(tmp_path):
    url = in_sqlite(tmp_path, "lot, time, status", [("A", 5, "ok"), ("A", 7, "failed"), ("Total", 12, None)])
    assert totals(ask(url)) == {"A": (2, 1, 12)}


@pytest.mark.parametrize(
    ("lot", "name"), [("2610", "2610"), ("2610::numeric", "2610"), ("date '2026-03-01'", "2026-03-01")]
)
def test_a_lot_from_postgresql_may_be_a_number_or_a_date(postgres, lot, name):
    query = f"select {lot} as lot, interval '5 hours' as time, 'ok' as status"
    assert totals(ask(postgres, query)) == {name: (1, 0, 5)}


@pytest.mark.parametrize("as_codes", [True, False])
@pytest.mark.parametrize(
    ("garbled", "expected"),
    [("remark", {"A": (50, 0, 250), "B": (1, 0, 5)}), ("status", {"A": (50, 0, 250), "B": "invalid"})],
)
def test_text_in_parquet_that_is_no_utf_8(write, garbled, expected, as_codes):
    columns = {"lot": ["A"] * 50 + ["B"], "time": [5] * 51, "status": ["ok"] * 51, "remark": ["ok"] * 51}
    columns[garbled] = pa.array([b"ok"] * 50 + [b"o\xff"]).view(pa.string())
    pq.write_table(pa.table(columns), "a.parquet", use_dictionary=as_codes)
    assert totals(run("a.parquet")) == expected


def test_a_lot_whose_name_is_no_utf_8_is_no_lot_of_its_own(write):
    lots = pa.array([b"A", b"A\xff"]).view(pa.string())
    pq.write_table(pa.table({"lot": lots, "time": [5, 1], "status": ["ok", "failed"]}), "a.parquet")
    result = run("a.parquet")
    assert "no_lot" in codes(result)
    assert "accept" not in set(result.decisions.verdict)
