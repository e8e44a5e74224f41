"""Thousands of seeded, awkward lots: against the scalar reference, and under changes that must not matter."""

import numpy as np
import pandas as pd
import pytest

import lotgate
from lotgate.decide.engine import scheduling
from tests.decide.engine.scalar import reference
from tests.support import records

# Round constants on a coarse clock put many lots exactly on a line.
PLANS = [
    {"kind": "failure_terminated", "r": 4, "acceptability_constant": 100},
    {"kind": "failure_terminated", "r": 3, "acceptability_constant": 120, "early_accept": False},
    {"kind": "time_terminated", "n": 4, "r": 3, "stop_time": 60},
    {"kind": "time_terminated", "r": 4, "total_life": 400},
    {"kind": "sequential", "h0": 150, "h1": -150, "s": 70, "r0": 6},
    {"kind": "sequential", "h0": 200, "h1": -120, "s": 60, "truncate": False},
    {"kind": "sequential", "accept_at": [200, 300, 400, 400], "reject_at": [-1, 0, 250, 400]},
    {"kind": "demonstration", "goal": 110},
]
CASES = [plan | {"replacement": replacement} for plan in PLANS for replacement in (False, True)]
NAMES = [f"{n // 2}-{plan['kind']}-{'replaced' if plan['replacement'] else 'kept'}" for n, plan in enumerate(CASES)]


def run(log, plan, **keys):
    """These lots are random, so some look by chance like the same units seen twice."""
    return lotgate.audit(log, {"plans": {"p": plan}, "input": {"repeats": "add", **keys}})


def random_log(seed, replacement, lots=400):
    """Ties, failures at 0, withdrawals, counts, late entry, and logs that stop early or run on."""
    rng, rows = np.random.default_rng(seed), []
    for lot in range(lots):
        end, mean, has_start = 10 * rng.integers(0, 16), rng.choice([30, 100, 400]), rng.random() < 0.3
        own = []
        for place in range(rng.integers(4, 9)):
            start = 10 * rng.integers(0, end // 10 + 1) * (has_start and place > 3)
            life = start + 10 * np.floor(rng.exponential(mean) / 10)
            leaves = end if rng.random() < 0.85 else 10 * rng.integers(start // 10, end // 10 + 1)
            own.append((start, min(life, leaves), life <= leaves, rng.choice([1, 1, 1, 2, 3])))
        if replacement and not has_start:
            own += [(0, end, False, 4)]
        rows += [(f"L{lot:03}", start if has_start else np.nan, *rest) for start, *rest in own]
    log = pd.DataFrame(rows, columns=["lot", "start", "time", "failed", "count"])
    return log.astype({"time": float})


@pytest.mark.long
@pytest.mark.parametrize("plan", CASES, ids=NAMES)
def test_the_engine_agrees_with_the_scalar_reference(plan):
    log, constants = random_log(CASES.index(plan), plan["replacement"]), lotgate.design(**plan).to_dict()
    by_unit = log.start.notna()
    parts = [run(log[by_unit], plan, layout="units").decisions, run(log[~by_unit], plan).decisions]
    decisions = records(pd.concat(parts).sort_values("lot"))
    for got, (_, rows) in zip(decisions, log.groupby("lot"), strict=True):
        units = rows.loc[rows.index.repeat(rows["count"]), ["start", "time", "failed"]].fillna(0)
        expected = reference(constants, list(units.itertuples(index=False)), rows.start.notna().any())
        assert {key: got[key] for key in expected} == pytest.approx(expected, abs=1e-6), rows
    assert {"accept", "reject", "continue"} <= {row["verdict"] for row in decisions}


@pytest.mark.long
@pytest.mark.parametrize("plan", CASES, ids=NAMES)
def test_row_order_files_and_batches_change_nothing(plan, tmp_path, monkeypatch):
    log = random_log(100, plan["replacement"], 150)
    log["time"] += np.random.default_rng(1).choice([0, 0.1, 1 / 3], len(log)) * log.failed * (not plan["replacement"])
    whole = run(log, plan).decisions
    shuffled = log.loc[log.index.repeat(log["count"])].drop(columns="count").sample(frac=1, random_state=2)
    shuffled[::3].to_csv(tmp_path / "a.csv", index=False)
    shuffled[1::3].to_parquet(tmp_path / "b.parquet", index=False)
    shuffled[2::3].to_csv(tmp_path / "c.csv.gz", index=False)
    monkeypatch.setattr(scheduling, "BATCH_ROWS", 300)
    pd.testing.assert_frame_equal(run(tmp_path, plan).decisions, whole, check_exact=True)


@pytest.mark.long
@pytest.mark.parametrize("factor", [1 / 3600, 60, 1e6 / 7])
@pytest.mark.parametrize("plan", CASES[::3], ids=NAMES[::3])
def test_the_time_unit_changes_no_verdict(plan, factor):
    log = random_log(101, plan["replacement"])
    lives = {
        key: np.multiply(value, factor)
        for key, value in plan.items()
        if key not in ("kind", "n", "r", "r0") and type(value) is not bool
    }
    scaled = run(log.assign(time=log.time * factor, start=log.start * factor), plan | lives)
    assert scaled.decisions.verdict.tolist() == run(log, plan).decisions.verdict.tolist()


@pytest.mark.long
@pytest.mark.parametrize("plan", CASES, ids=NAMES)
def test_an_earlier_failure_never_turns_a_reject_into_an_accept(plan):
    log, rng = random_log(102, plan["replacement"]), np.random.default_rng(3)
    sooner = (log.time - log.start.fillna(0)) * rng.random(len(log)) * (log.failed & (rng.random(len(log)) < 0.5))
    before, after = (run(rows, plan).decisions.verdict for rows in (log, log.assign(time=log.time - sooner)))
    assert (before == "reject").sum() > 20
    assert not ((before == "reject") & (after == "accept")).any()
