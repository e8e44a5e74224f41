"""A plan with readpoints, on simulated tests that were inspected off its times or that lost units."""

import json
from math import exp, log

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import lotgate
from benchmarks import real_tests
from benchmarks.real_tests import DEPARTURES, EIGHT, THREE
from lotgate.plans.constants import Constants
from lotgate.plans.kinds import restore
from lotgate.stats.as_run import Schedule
from tests.support import decide

NEW = {"failures_are": "new", "layout": "readpoints"}


def sheet(times, failures, units=120):
    return pd.DataFrame({"lot": "A", "time": times, "units": units, "failures": failures})


def keeper_of(plan):
    return restore(Constants.from_dict(lotgate.design(**plan).to_dict())).rule.keeper


def assert_decided_within_both_risks(plan, departure):
    found = real_tests.readpoint_risks(plan, DEPARTURES[departure], 4000)
    assert found["undecided"] == 0
    assert found["changed"] == 0
    assert found["consumer"] < plan["beta"] + 0.01
    assert found["producer"] < plan["alpha"] + 0.02


@pytest.mark.parametrize("departure", ["A day early", "Two hours late", "One unit is lost"])
def test_every_lot_is_decided_and_both_risks_hold(departure):
    assert_decided_within_both_risks(THREE, departure)


@pytest.mark.long
@pytest.mark.parametrize("departure", DEPARTURES)
def test_they_hold_over_eight_readpoints(departure):
    assert_decided_within_both_risks(EIGHT, departure)


@pytest.mark.parametrize("late_by", [-1, 2, -24, 24])
def test_a_verdict_stands_when_the_test_runs_on_past_its_last_readpoint(late_by):
    times = np.array([*THREE["readpoints"], 1500]) + late_by
    *_, at_last, later = real_tests.nightly_verdicts(real_tests.readpoint_log(THREE, 17_000, times, 1500), THREE)
    assert set(at_last) == {"accept", "reject"}
    assert later.tolist() == at_last.tolist()


@pytest.mark.parametrize(
    ("times", "units"),
    [([167, 499, 999, 1499], 120), ([168, 500, 960, 1000], 120), ([170, 502, 1002, 1502], [120, 118, 116, 115])],
)
def test_a_released_lot_is_not_held_as_its_log_grows(cli, write, times, units):
    plan = "\n".join(f"{key} = {json.dumps(value)}" for key, value in THREE.items())
    write(f'[plans.p]\n{plan}\n[input]\nfailures_are = "new"\n', "lotgate.toml")
    log = sheet(times, [1, 2, 1, 9], units)
    for inspections in (3, 4):
        log[:inspections].to_csv("log.csv", index=False)
        cli("audit log.csv --config lotgate.toml --ledger ledger.db --out report")
        assert lotgate.load("report").decisions.disposition.tolist() == ["release"]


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


@pytest.mark.parametrize("late_by", [-1, 1, 2, 8, -24, 24, [24, -24, 24]], ids=str)
def test_the_audit_keeps_the_consumers_risk_summed_over_every_log(late_by):
    times, most = np.array(THREE["readpoints"]) + late_by, 10
    failures = np.indices([most + 1] * 3).reshape(3, -1).T
    units = 120 - failures.cumsum(axis=1) + failures
    logs = sheet(np.tile(times, len(units)), failures.ravel(), units.ravel()).assign(
        lot=np.arange(len(units)).repeat(3)
    )
    is_accepted = real_tests.audited(logs, THREE, failures_are="new").verdict == "accept"
    share = 1 - np.exp(-np.diff(times, prepend=0) / THREE["theta1"])
    chance = np.where(failures < most, binom.pmf(failures, units, share), binom.sf(most - 1, units, share)).prod(axis=1)
    assert 0.08 < chance[is_accepted].sum() <= 0.1


def test_the_score_is_that_of_the_real_interval():
    lot = decide(sheet([192], [1]), THREE, **NEW)
    score = log((1 - exp(-192 / 10_000)) / (1 - exp(-192 / 30_000))) - 119 * 192 / 15_000
    assert f"inspection after a time of 192, with 1 failure, the lot's score is {score:.2f}" in lot["reason"]
    assert "stands for the one planned after a time of 168" in lot["reason"]


def test_a_lot_with_no_failure_passes_at_an_inspection_that_is_an_hour_early():
    lot = decide(sheet([167, 499], [0, 0]), THREE, **NEW)
    assert (lot["verdict"], lot["decision_time"]) == ("accept", 499)


def test_units_that_are_watched_must_reach_the_readpoint():
    log = pd.DataFrame({"lot": ["A"], "time": 499, "status": "running", "count": 120})
    assert decide(log, THREE | {"n": 120, "readpoints": [500, 1000]})["verdict"] == "continue"


def test_a_test_that_stops_far_short_of_its_last_readpoint_goes_on():
    lot = decide(sheet([168, 500, 900], [2, 2, 0]), THREE, **NEW)
    assert (lot["verdict"], lot["time_to_accept"]) == ("continue", 100)


@pytest.mark.long
@pytest.mark.parametrize(
    "times",
    [
        [168, 500, 955, 1000],
        [168, 480, 505, 955, 980, 1010],
        [161, 168, 476, 500, 700, 951, 1000],
        [168, 400, 430, 460, 490, 520, 990, 1020],
    ],
    ids=str,
)
def test_no_verdict_changes_when_a_second_inspection_follows_an_early_one(times):
    nights = real_tests.nightly_verdicts(real_tests.readpoint_log(THREE, 17_000, np.array(times), 1500), THREE)
    was_decided = np.isin(nights[:-1], ["accept", "reject"])
    assert (nights[1:] == nights[:-1])[was_decided].all()
    assert set(nights[-2]) == {"accept", "reject"}


def test_a_second_inspection_gives_a_bad_lot_no_second_chance():
    log = real_tests.readpoint_log(THREE, THREE["theta1"], np.array([161, 168, 476, 500, 951, 1000]), 4000)
    assert (real_tests.nightly_verdicts(log, THREE) == "accept").any(axis=0).mean() < THREE["beta"] + 0.01


def test_the_first_of_two_inspections_stands_in_a_log_of_units():
    rows = [(0, 168, "failed", 2), (168, 500, "failed", 2), (990, 1000, "failed", 9), (None, 1000, "survived", 107)]
    lot = decide(pd.DataFrame(rows, columns=["last_good", "time", "status", "count"]).assign(lot="A"), THREE)
    assert (lot["verdict"], lot["decision_time"]) == ("accept", 990)


def test_daily_inspections_beside_the_plans_own_change_no_verdict():
    planned = np.array(THREE["readpoints"])
    daily, plain = (
        real_tests.audited(real_tests.readpoint_log(THREE, 17_000, times, 300), THREE, failures_are="new")
        for times in (np.union1d(np.arange(24, 1000, 24), planned), planned)
    )
    assert daily.verdict.tolist() == plain.verdict.tolist()
    assert daily.decision_time.tolist() == plain.decision_time.tolist()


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
