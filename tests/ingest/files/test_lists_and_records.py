"""Cells that hold a list or a record."""

import json

import pandas as pd
import pytest

from lotgate import LotgateError
from tests.support import run, totals

BY_CAUSE = {"time": "hours", "failed_if": "cause"}


def json_lines(key, values):
    return "\n".join(json.dumps({"lot": "A", "hours": 10, key: value}) for value in values)


@pytest.mark.parametrize("record", [{"code": "E4"}, {"code": None}, {}, {"code": {"major": 4}}])
@pytest.mark.parametrize("key", ["cause", "Cause"])
def test_a_record_under_failed_if_is_a_failure(write, key, record):
    log = write(json_lines(key, [None, record]), "a.jsonl")
    assert totals(run(log, columns=BY_CAUSE, ignore=["cause.code", "cause.code.major"])) == {"A": (2, 1, 20)}


def test_a_record_in_a_guessed_column_is_no_blank(write):
    log = write(json_lines("status", ["failed", "", {"code": 4}]), "a.jsonl")
    assert totals(run(log, survived=[""], ignore=["status.code"])) == {"A": "invalid"}


def test_an_empty_list_is_blank_in_every_source(write):
    causes = [[], [], ["E4"]]
    frame = pd.DataFrame({"lot": "A", "hours": 10, "cause": causes})
    frame.to_parquet("a.parquet")
    for log in (frame, "a.parquet", pd.read_parquet("a.parquet"), write(json_lines("cause", causes), "a.jsonl")):
        assert totals(run(log, columns=BY_CAUSE)) == {"A": (3, 1, 30)}


@pytest.mark.parametrize("depth", [30, 3000])
def test_deep_nesting_names_the_limit(write, depth):
    log = write('{"a":' * depth + "1" + "}" * depth, "a.jsonl")
    with pytest.raises(LotgateError, match="nested past the limit of 20"):
        run(log)
