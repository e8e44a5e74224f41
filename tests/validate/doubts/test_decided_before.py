"""Honest logs that an earlier release decided, and that no doubt may hold. All are simulated."""

import numpy as np
import pandas as pd

from tests.support import run, summed, verdicts


def test_unnamed_units_in_random_order_over_two_files(write):
    rng, lots = np.random.default_rng(4), 3000
    times = rng.permuted(np.tile([40] * 18 + [65, 179], (lots, 1)), axis=1)
    log = pd.DataFrame({"lot": np.arange(lots).repeat(20), "time": times.ravel(), "status": "survived"})
    for file, rows in log.groupby(rng.integers(2, size=len(log))):
        write(rows.to_csv(index=False), f"logs/{file}.csv")
    assert set(verdicts(run("logs")).values()) == {"accept"}


def test_a_column_that_only_repeats_the_status_names_no_lots():
    log = pd.DataFrame({"t": [1, 2, 900, 900, 900], "d": list("FFSSS"), "Relapse": ["Yes", "Yes", "No", "No", "No"]})
    plan, columns = {"kind": "demonstration", "goal": 100}, {"time": "t", "status": "d"}
    assert summed(run(log, plan, columns=columns)) == [5, 2, 2703]
    assert summed(run(log.assign(Relapse=list("AABBB")), plan, columns=columns)) == "invalid"


def test_one_of_two_columns_of_times_is_mapped():
    log = pd.DataFrame({"Old design (h)": [300, 410, 520], "New design (h)": [500, 640, 900]})
    assert summed(run(log, columns={"time": "New design (h)"})) == [3, 3, 2040]


def test_numbered_columns_repeat_no_header(write):
    keys = {"header_row": 0, "columns": {"time": 1, "status": 2}, "failed": ["1"], "survived": ["0"]}
    assert summed(run(write("6 1 x\n9 0 x\n", "log.txt"), **keys)) == [2, 1, 15]
