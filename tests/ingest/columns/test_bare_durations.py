"""Durations that reach a typed source as integers."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import lotgate
from lotgate import LotgateError
from tests.support import SHOW, run, totals


def log_with(times, header="time"):
    return pd.DataFrame({"lot": "A", header: times, "status": "ok"})


@pytest.mark.parametrize("keys", [{}, {"time_unit": "h"}])
@pytest.mark.parametrize("hours", [(100, 100, 50), (432.123456, 99.87654)])
@pytest.mark.parametrize(("tick", "per_hour"), [("nanoseconds", 3.6e12), ("microseconds", 3.6e9)])
def test_bare_durations_are_asked_about(write, tick, per_hour, hours, keys):
    frame = log_with([round(one * per_hour) for one in hours])
    frame.to_parquet("a.parquet")
    with closing(sqlite3.connect("lab.db")) as database:
        frame.to_sql("life", database, index=False)
    config = {"plans": {"p": SHOW}, "sources": {"x": {"url": "sqlite:///lab.db", "query": "select * from life"}}}
    for log in ("sql:x", frame, "a.parquet"):
        with pytest.raises(LotgateError, match=f'column_unit = "{tick}"'):
            lotgate.audit(log, config | {"input": keys})
    answered = lotgate.audit("sql:x", config | {"input": {"time_unit": "h", "column_unit": tick}})
    assert totals(answered)["A"][2] == pytest.approx(sum(hours))


@pytest.mark.parametrize(
    ("header", "life", "keys"),
    [
        ("cycles", 360_000_000_000, {}),
        ("life", 360_000_000_000, {"time_unit": "cycles"}),
        ("life", 600_000_000, {}),
        ("life", 10**13, {}),
        ("life", 4_345_678_901, {}),
        ("seconds", 36_000_000, {}),
    ],
)
def test_honest_large_lives_are_not_asked_about(header, life, keys):
    assert totals(run(log_with([life], header), **keys)) == {"A": (1, 0, life)}


@pytest.mark.parametrize("files", [1, 3])
def test_a_categorical_duration_in_parquet_keeps_its_type(write, files):
    for number in range(files):
        times = pd.Categorical(pd.to_timedelta([100, 100, 50], unit="h"))
        write(log_with(times).assign(lot=f"L{number}").to_parquet(), f"logs/{number}.parquet")
    assert totals(run("logs")) == {f"L{number}": (3, 0, 250) for number in range(files)}
