"""A slice of the grid in `benchmarks.risks`, and each pair of features that once broke a risk."""

import re

import numpy as np
import pandas as pd
import pytest

import lotgate
from benchmarks import risks
from benchmarks.benches import HABITS, factor
from benchmarks.lives import socket_log, stopped_at, unit_log
from lotgate import LotgateError
from lotgate.ingest.layouts import LAYOUTS
from lotgate.plans.kinds import KINDS
from tests.support import SHOW, codes, decide, log_of, run

PLANS, LOTS = risks.plans(), 500
ONCE_WRONG = [
    risks.Cell("sequential", "staggered starts", 2, "none", False),
    risks.Cell("failure_terminated", "two batches", 2, "none", False),
    risks.Cell("demonstration, looks", "ages, called survived", 1, "none", False),
    risks.Cell("sequential", "used units", 1, "none", False),
    risks.Cell("sequential", "used units", 2, "each unit", False),
    risks.Cell("time_terminated, stop_time", "unit rows", 1, "each unit", False),
    risks.Cell("sequential, readpoints", "readpoints", 1, "none", False),
    risks.Cell("time_terminated, stop_time, spares", "withdrawals", 1, "none", False),
]
SEQUENTIAL = {"kind": "sequential", "theta0": 30_000, "theta1": 10_000, "alpha": 0.05, "beta": 0.1}
READPOINTS = SEQUENTIAL | {"n": 77, "readpoints": [168, 500, 1000, 2000, 3000, 4000, 6000, 8000]}
OVEN = {"activation_energy": 0.7, "use_temperature": 120, "test_temperature": 125}
RUN = {"kind": "time_terminated", "n": 45, "r": 1, "stop_time": 1000}


def test_the_grid_has_every_kind_and_layout():
    assert {table["kind"] for table in PLANS.values()} == set(KINDS)
    assert {name for habit in HABITS.values() for name in habit.layouts if name} == {one.name for one in LAYOUTS}


@pytest.mark.long
@pytest.mark.parametrize("cell", ONCE_WRONG + risks.cells()[::61], ids=str)
def test_a_cell_keeps_its_risks_or_is_refused(cell):
    found = risks.measure(cell, PLANS[cell.plan], LOTS)
    assert (found and not risks.faults(found, LOTS)) or (found is None and cell not in ONCE_WRONG)


@pytest.mark.long
def test_the_grid_can_tell_a_risk_that_is_not_kept():
    lenient = PLANS["sequential"] | {"beta": 0.3}
    assert "consumer" in risks.faults(risks.measure(ONCE_WRONG[0], lenient, LOTS), LOTS)


def test_a_staggered_weibull_lot_is_decided_on_its_own_clock():
    plan = {"kind": "time_terminated", "r": 2, "total_life": 2 * 1342**2 + 8 * 442**2, "weibull_shape": 2}
    log = log_of([], [(2000, 2), (2000, 8)], start=[0, 900])
    assert decide(log, plan, start_is="clock")["decision_time"] == pytest.approx(1342)


def test_each_unit_earns_life_at_its_own_stress_and_a_blank_is_the_plans():
    log, keys = log_of([], [(1000, 10), (1000, 67)], Temp=[128, None]), {"columns": {"temperature": "Temp"}}
    life = 1000 * (10 * factor(128) + 67 * factor(125))
    assert decide(log, SHOW | {"stress": OVEN}, **keys)["total_life"] == pytest.approx(life)
    assert codes(run(log.assign(Temp=[150, None]), SHOW | {"stress": OVEN}, **keys)) == {"bad_condition"}


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("n", [4, 30])
def test_a_pool_of_lots_that_stopped_sequentially_or_ran_out_is_covered(size, n):
    plan, groups = SEQUENTIAL | {"n": n}, 1200
    log = unit_log(np.random.default_rng(size).exponential(14_000, (groups * size, n)), np.inf)
    log = stopped_at(log, run(log, plan).decisions, False)
    listed = pd.DataFrame({"lot": np.arange(groups * size), "group": np.arange(groups * size) // size})
    found = run(log, plan, listed).groups
    assert (found.lots == size).all()
    assert max((found.mean_lower > 14_000).mean(), (found.mean_upper < 14_000).mean()) <= 0.1


@pytest.mark.long
@pytest.mark.parametrize("theta1", [0.67, 0.8])
def test_two_like_lots_under_a_long_plan_are_seldom_called_unlike(theta1):
    plan = {"kind": "sequential", "theta0": 1.0, "theta1": theta1, "alpha": 0.05, "beta": 0.05, "replacement": True}
    log = socket_log(np.random.default_rng(7), 3000, 10, theta1**0.5, 700)
    log = stopped_at(log, run(log, plan).decisions, True)
    found = run(log, plan, pd.DataFrame({"lot": np.arange(3000), "group": np.arange(3000) // 2})).groups
    assert (found.alike_p <= 0.05).mean() <= 0.05


@pytest.mark.parametrize("now", [200, 400, 700])
def test_limits_hold_on_a_night_when_some_sequential_lots_are_still_running(now):
    plan = {"kind": "sequential", "theta0": 2000, "theta1": 1000, "alpha": 0.1, "beta": 0.1}
    lives = np.random.default_rng(5).exponential(1000, (6000, 40))
    log = {"lot": np.arange(6000).repeat(40), "time": np.minimum(lives, now).ravel(), "failed": (lives <= now).ravel()}
    found = run(pd.DataFrame(log), plan).decisions
    assert set(found.limit_method[found.verdict == "continue"]) == {"anytime"}
    assert (found.mean_lower > 1000).mean() < 0.108
    assert (found.mean_upper < 1000).mean() < 0.108


def readpoint_log(failures, units=77):
    return pd.DataFrame(
        {"lot": "A", "time": READPOINTS["readpoints"][: len(failures)], "units": units, "failures": failures}
    )


def test_a_lot_that_its_readpoints_cannot_decide_is_invalid_and_is_told_the_plan():
    log = pd.DataFrame({"lot": ["A"], "time": 1000, "units": 231, "failures": 200})
    lot = decide(log, SEQUENTIAL)
    assert lot["verdict"] == "invalid" and "readpoints = [1000]" in lot["reason"]
    assert decide(log, SEQUENTIAL | {"n": 231, "readpoints": [1000]})["verdict"] == "reject"


def test_a_plan_with_readpoints_has_the_risks_that_it_states():
    plan, rng = lotgate.design(**READPOINTS), np.random.default_rng(16)
    assert 0.0147 < plan.true_alpha <= 0.05 and 0.0426 < plan.true_beta <= 0.1  # Wald's thresholds give the lower ends.
    for mean in (10_000, 17_000, 30_000):
        so_far = (rng.exponential(mean, (4000, 77, 1)) <= plan.readpoints).sum(axis=1)
        log = pd.DataFrame({"lot": np.arange(4000).repeat(8), "time": plan.readpoints * 4000, "units": 77})
        found = run(log.assign(failures=np.diff(so_far, prepend=0).ravel()), READPOINTS, failures_are="new").decisions
        assert set(found.verdict) == {"accept", "reject"}
        assert (found.verdict == "accept").mean() == pytest.approx(plan.accept_probability(mean), abs=0.025)
        assert found.decision_time.mean() == pytest.approx(plan.expected_wait(mean), rel=0.05)
        assert found.failures.mean() == pytest.approx(plan.expected_failures(mean), rel=0.05)


def test_a_lot_that_lost_most_of_its_units_is_not_accepted_by_default_at_its_last_readpoint():
    lot = decide(readpoint_log([0] * 8, [77] + [1] * 7), READPOINTS, failures_are="new")
    assert lot["verdict"] == "invalid" and "No further testing" in lot["reason"]
    assert decide(readpoint_log([0]), READPOINTS)["time_to_accept"] == 500 - 168


@pytest.mark.parametrize(("reliability", "spares", "passes"), [(0.95, 2, 0.0854), (1, 2, 0.932), (1, 0, 0.403)])
def test_spares_give_the_worked_chances(reliability, spares, passes):
    rng, size = np.random.default_rng(15), (6000, 45 + spares)
    lost, failed = rng.random(size) < 0.02, rng.random(size) > reliability
    status = np.select([lost, failed], ["withdrawn", "failed"], "survived").ravel()
    log = pd.DataFrame(
        {
            "lot": np.arange(6000).repeat(size[1]),
            "time": np.select([lost, failed], [1, 500], 1000).ravel(),
            "status": status,
        }
    )
    found = run(log, RUN | {"spares": spares}, repeats="add").decisions
    assert (found.verdict == "accept").mean() == pytest.approx(passes, abs=0.015)
    assert "continue" not in set(found.verdict)


def test_a_spare_that_is_still_running_holds_the_accept():
    log = log_of([], [(1000, 45), (400, 1)]).assign(status=["survived", "running"])
    assert decide(log, RUN | {"spares": 2})["verdict"] == "continue"


@pytest.mark.parametrize(
    ("keys", "key", "value"),
    [
        ({"reliability": 0.9, "good_reliability": 0.98, "alpha": 0.05, "confidence": 0.9, "mission_time": 1}, "c", 3),
        ({"fit1": 10_000, "confidence": 0.6}, "total_life", 91629.07),
        ({"theta1": 1, "confidence": 0.9, "c": 2}, "total_life", 5.3223),
        ({"n": 22, "stop_time": 500, "confidence": 0.9, "c": 0}, "reliability", 0.1 ** (1 / 22)),
        (
            {"n": 5, "r": 1, "stop_time": 9, "stress": {"cycling_exponent": 2, "use_swing": 40, "test_swing": 180}},
            "acceleration",
            20.25,
        ),
    ],
)
def test_further_ways_to_state_a_plan(keys, key, value):
    assert getattr(lotgate.design("time_terminated", **keys), key) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"fit1": 100, "confidence": 0.6, "n": 50, "stop_time": 4},
        {"fit1": 100, "fit0": 20, "alpha": 0.5, "confidence": 0.4},
        {"reliability": 0.9, "good_reliability": 0.8, "alpha": 0.1, "confidence": 0.9, "mission_time": 1},
        {"reliability": 0.9, "confidence": 0.9, "mission_time": 1, "n": 2, "c": 4},
    ],
)
def test_an_error_names_no_key_that_was_only_worked_out(keys):
    with pytest.raises(LotgateError) as error:
        lotgate.design("time_terminated", **keys)
    assert not re.search(r"\b(theta[01]|beta|r)\b", str(error.value))


def explained(cli, log, plan):
    run(log, plan).write("report")
    return cli("explain report A").out


def test_an_accept_is_headed_by_what_its_plan_has_shown(cli):
    text = explained(cli, log_of([], [(1e5, 92)]), {"kind": "time_terminated", "fit1": 100, "confidence": 0.6})
    assert (
        text.splitlines()[1]
        == "With 60% confidence, its failure rate is at most 100 FIT, if the failure rate is constant."
    )


def test_no_failure_rate_is_stated_where_it_is_not_constant(cli):
    plan = {"kind": "demonstration", "goal_fit": 1e6, "weibull_shape": 0.5}
    assert decide(log_of([], [(1e5, 92)]), plan)["fit_upper"] is None
    assert "failure rate is at most" not in explained(cli, log_of([], [(1e5, 92)]), plan)


def test_a_risk_names_its_own_assumption_and_not_that_of_the_limits(cli):
    text = explained(cli, log_of([], [(1e5, 92)]), SEQUENTIAL | {"limits": {"shape": "ifr"}})
    assert "is accepted, if the failure rate is constant" in text and "if the failure rate never falls with age" in text


def test_a_one_look_demonstration_is_offered_no_more_hours(cli):
    text = explained(cli, log_of([], [(10, 5)]), SHOW | {"goal": 1000})
    assert "voids" in text and "further" not in text


def test_a_log_of_ages_rejects_only_if_its_mean_life_bears_that_out():
    plan = {"kind": "failure_terminated", "r": 2, "acceptability_constant": 500, "early_accept": False}
    for age, verdict in ((60, "reject"), (900, "invalid")):
        log = pd.DataFrame({"time": [10, 20, 30, age, age], "status": ["failed"] * 2 + ["running"] * 3})
        assert decide(log, plan)["verdict"] == verdict
