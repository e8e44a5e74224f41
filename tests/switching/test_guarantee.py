"""The bound on what a slip costs, through the real audit and ledger, night by night. The lots are simulated."""

import math
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import lotgate
from tests.switching.line import FIRST

THETA1, UNITS, HOURS_A_NIGHT, STREAMS = 1000, 5, 70, 250
PLAN = {"kind": "time_terminated", "theta1": THETA1, "confidence": 0.9, "n": UNITS, "reduced": {"after": 1}}
INPUT = {"strict": True, "time_unit": "h", "failed": ["failed"], "running": ["running"]}
COLUMNS = {role: role for role in ("lot", "time", "status", "count")}


def early_accepts_of_bad_lots(tmp_path, starts, nights_late):
    """Each stream earns a spell with one good lot, and then slips to θ1. A log with a failure comes late."""
    first_failure = np.random.default_rng(34).exponential(THETA1 / UNITS, (STREAMS, len(starts)))
    config = {"input": INPUT | {"columns": COLUMNS}, "plans": {"p": PLAN}}
    for night in range(max(starts) + 3 + nights_late):
        rows = [(f"S{stream}-good", 500, "running", UNITS) for stream in range(STREAMS)]
        for (stream, number), failure in np.ndenumerate(first_failure):
            if night <= starts[number]:
                continue
            lot, hours = f"S{stream}-{number}", min(night - starts[number], 2) * HOURS_A_NIGHT
            last_clean_night = starts[number] + math.floor(failure / HOURS_A_NIGHT)
            if failure > hours:
                rows.append((lot, hours, "running", UNITS))
            elif night <= last_clean_night + nights_late:
                rows.append((lot, max(last_clean_night - starts[number], 0.001) * HOURS_A_NIGHT, "running", UNITS))
            else:
                rows += [(lot, max(failure, 0.1), "failed", 1), (lot, max(failure, 0.1), "running", UNITS - 1)]
        log = pd.DataFrame(rows, columns=list(COLUMNS))
        names = log.lot.drop_duplicates()
        lots = pd.DataFrame({"lot": names, "group": names.str.split("-").str[0], "date": "2025-01-01"})
        result = lotgate.audit(log, config, lots, ledger=tmp_path / "ledger.db", as_of=FIRST + timedelta(days=night))
    decisions = result.decisions
    is_early = (decisions.disposition == "release") & (decisions.inspection == "reduced")
    return is_early.groupby(decisions.group).sum().to_numpy()


def margin(chance):
    return 3 * math.sqrt(chance * (1 - chance) / STREAMS)


@pytest.mark.long
def test_lots_that_follow_each_other_reach_the_bound(tmp_path):
    early = early_accepts_of_bad_lots(tmp_path, starts=[0, 2, 4], nights_late=0)
    for k in (1, 2, 3):
        assert (early >= k).mean() == pytest.approx(0.5**k, abs=margin(0.5**k))


@pytest.mark.long
def test_lots_that_overlap_and_hide_their_failures_stay_within_it(tmp_path):
    """If the others did not wait for an overdue log, one lot or more would leave early in most streams."""
    early = early_accepts_of_bad_lots(tmp_path, starts=[0, 0, 1, 2], nights_late=2)
    assert early.any()
    for k in (1, 2, 3, 4):
        assert (early >= k).mean() <= 0.5**k + margin(0.5**k)
