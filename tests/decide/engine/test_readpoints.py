"""A plan with readpoints, on simulated tests that were inspected off its times or that lost units."""

import itertools
from math import exp, log

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import lotgate
from lotgate.plans.constants import Constants
from lotgate.plans.kinds import restore
from lotgate.stats.as_run import Schedule
from tests.support import decide, run

RISKS = {"kind": "sequential", "theta0": 30_000, "theta1": 10_000, "alpha": 0.1, "beta": 0.1}
THREE = RISKS | {"n": 120, "readpoints": [168, 500, 1000]}
EIGHT = RISKS | {"alpha": 0.05, "n": 77, "readpoints": [168, 500, 1000, 2000, 3000, 4000, 6000, 8000]}
NEW = {"failures_are": "new", "layout": "readpoints"}


def sheet(times, failures, units=120):
    return pd.DataFrame({"lot": "A", "time": times, "units": units, "failures": failures})


def simulated(plan, mean, times, lots, lost=0):
    """Up to `lost` units leave at the first inspection, if they still work."""
    lives = np.random.default_rng(33).exponential(mean, (lots, plan["n"]))
    leaves = (np.arange(plan["n"]) < lost) & (lives > times[0])
    failed_by = (np.where(leaves, np.inf, lives)[..., None] <= times).sum(axis=1)
    failures = np.diff(failed_by, prepend=0)
    units = plan["n"] - (failed_by - failures) - np.outer(leaves.sum(axis=1), times > times[0])
    columns = {"lot": np.arange(lots).repeat(len(times)), "time": np.tile(times, lots)}
    return pd.DataFrame(columns | {"units": units.ravel(), "failures": failures.ravel()})


def verdicts_of(log, plan):
    decisions = run(log, plan, **NEW).decisions
    return decisions.verdict.set_axis(decisions.lot.astype(int)).sort_index().to_numpy(str)


def keeper_of(plan):
    return restore(Constants.from_dict(lotgate.design(**plan).to_dict())).rule.keeper


@pytest.mark.parametrize(
    ("plan", "late_by", "lost"), [(THREE, 0, 1), (THREE, -24, 0), (THREE, 24, 10), (EIGHT, -1, 0), (EIGHT, 2, 0)]
)
def test_every_lot_is_decided_and_both_risks_hold(plan, late_by, lost):
    times, lots = np.array(plan["readpoints"]) + late_by, 4000
    good, bad = (verdicts_of(simulated(plan, plan[life], times, lots, lost), plan) for life in ("theta0", "theta1"))
    assert {*good, *bad} == {"accept", "reject"}
    assert (bad == "accept").mean() < plan["beta"] + 0.01
    assert (good == "reject").mean() < plan["alpha"] + 0.02


@pytest.mark.parametrize(("late_by", "lost"), [(-1, 0), (2, 0), (-24, 0), (24, 0), (0, 3)])
def test_a_verdict_stands_as_the_log_grows(late_by, lost):
    times = np.array([*THREE["readpoints"], 1500]) + late_by
    log = simulated(THREE, 17_000, times, 1500, lost)
    nights = [verdicts_of(log[log.time <= time], THREE) for time in times]
    for tonight, tomorrow in itertools.pairwise(nights):
        is_decided = tonight != "continue"
        assert (tomorrow[is_decided] == tonight[is_decided]).all()
    assert 0 < (nights[1] == "continue").mean() < 1


def test_the_plans_own_times_and_units_get_the_plans_own_thresholds():
    plan = lotgate.design(**EIGHT)
    gaps = tuple(np.diff(EIGHT["readpoints"], prepend=0).astype(float))
    found = np.array(keeper_of(EIGHT).thresholds(Schedule(77, gaps, (0,) * 8))) / 100
    assert found[:-1].tolist() == [[plan.accept_score, plan.reject_score]] * 7
    assert found[-1].tolist() == pytest.approx([plan.last_score, plan.last_score + 0.01])


def chance_of_accept(schedule, thresholds, units, score=0, place=0):
    """For a bad lot, by following every count of failures."""
    if place == len(schedule.gaps):
        return 0.0
    gap, (accept, reject) = schedule.gaps[place], thresholds[place]
    units -= schedule.withdrawn[place]
    good, bad = 1 - exp(-gap / 30_000), 1 - exp(-gap / 10_000)
    total = 0.0
    for failures, chance in enumerate(binom.pmf(np.arange(units), units, bad)):
        after = score + round(100 * (failures * log(bad / good) - (units - failures) * gap / 15_000))
        if after <= accept:
            total += chance
        elif after < reject:
            total += chance * chance_of_accept(schedule, thresholds, units - failures, after, place + 1)
    return total


def test_the_consumers_risk_is_kept_exactly_on_any_schedule():
    rng, keeper, risks = np.random.default_rng(16), keeper_of(THREE), []
    for _ in range(40):
        gaps = np.array([168, 332, 500]) * rng.uniform(0.6, 1.6, 3)
        withdrawn = rng.integers(0, 30, 3) * (rng.random(3) < 0.3)
        schedule = Schedule(120, tuple(gaps.tolist()), tuple(withdrawn.tolist()))
        risks.append(chance_of_accept(schedule, keeper.thresholds(schedule), 120))
    assert 0.09 < max(risks) <= 0.1


def test_the_score_is_that_of_the_real_interval():
    lot = decide(sheet([192], [1]), THREE, **NEW)
    score = log((1 - exp(-192 / 10_000)) / (1 - exp(-192 / 30_000))) - 119 * 192 / 15_000
    assert f"At the readpoint 192, with 1 failure, the score is {score:.2f}" in lot["reason"]
    assert "stands for the plan's at 168" in lot["reason"]


def test_a_lot_with_no_failure_passes_at_an_inspection_that_is_an_hour_early():
    lot = decide(sheet([167, 499], [0, 0]), THREE, **NEW)
    assert (lot["verdict"], lot["decision_time"]) == ("accept", 499)


def test_units_that_are_watched_must_reach_the_readpoint():
    log = pd.DataFrame({"lot": ["A"], "time": 499, "status": "running", "count": 120})
    assert decide(log, THREE | {"n": 120, "readpoints": [500, 1000]})["verdict"] == "continue"


def test_a_test_that_stops_far_short_of_its_last_readpoint_goes_on():
    lot = decide(sheet([168, 500, 900], [2, 2, 0]), THREE, **NEW)
    assert (lot["verdict"], lot["time_to_accept"]) == ("continue", 100)


def test_failures_at_the_readpoint_itself_count_though_an_inspection_came_just_before():
    assert decide(sheet([168, 500, 990], [2, 2, 0]), THREE, **NEW)["verdict"] == "accept"
    assert decide(sheet([168, 500, 990, 1000], [2, 2, 0, 9]), THREE, **NEW)["verdict"] == "reject"


def test_the_failures_of_a_missed_readpoint_count_at_the_next():
    assert decide(sheet([168, 1000], [1, 4]), THREE, **NEW)["verdict"] == "accept"
    assert decide(sheet([168, 1000], [1, 9]), THREE, **NEW)["verdict"] == "reject"


def test_units_that_are_read_minutes_apart_are_one_inspection():
    rows = [
        (0, 169.2, "failed", 2),
        (169, 501.3, "failed", 2),
        (501, 1001.4, "failed", 2),
        (None, 1001, "survived", 114),
    ]
    log = pd.DataFrame(rows, columns=["last_good", "time", "status", "count"]).assign(lot="A")
    lot = decide(log, THREE)
    assert (lot["verdict"], lot["failures"]) == ("accept", 6)
