"""Simulated honest feeds in each layout that a format must state grow under a ledger, and no lot is held."""

from datetime import date, timedelta

import numpy as np
import pytest

import lotgate
from benchmarks.benches import HABITS, Bench

SEQUENTIAL = {"kind": "sequential", "theta0": 2000, "theta1": 1000, "alpha": 0.1, "beta": 0.1}
WORDS = {"failed": ["failed"], "survived": ["survived"], "running": ["running"]}
FIRST_DAY = date(2026, 1, 5)


@pytest.mark.long
@pytest.mark.parametrize("name", ["spells", "blank ends", "fresh samples"])
def test_no_honest_lot_is_held(tmp_path, name):
    """Units that pause alone are left out: their times are ages, on which no sequential verdict is final."""
    rng, habit = np.random.default_rng(8), HABITS[name]
    bench = Bench.run(rng, (30, 40), 3000, 1, "none", False, habit)
    held = set()
    for night in range(3, 43):
        log = habit.write(bench.at(24.0 * night))
        roles = {role: role for role in log}
        unused = {"Tj (C)": rng.integers(120, 130, len(log)), "Starts": night, "Start Date": str(FIRST_DAY)}
        keys = {"strict": True, "columns": roles, "unused": list(unused), "time_unit": "h"} | WORDS | habit.keys
        config = {"plans": {"p": SEQUENTIAL}, "input": keys}
        result = lotgate.audit(
            log.assign(**unused), config, ledger=tmp_path / "l.db", as_of=FIRST_DAY + timedelta(night)
        )
        decisions = result.decisions
        held |= set(decisions.reason[(decisions.disposition == "hold") & (decisions.verdict != "reject")])
    assert held == set()
    assert "release" in set(decisions.disposition)
