"""Simulated lots through the real audit, against what the plans and the limits promise."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lotgate
from benchmarks import coverage
from benchmarks.lives import LAWS, socket_log, unit_log
from tests.support import SHOW, codes, log_of, run

LOTS, UNITS = 6000, 24
RISKS = {"theta0": 1000, "theta1": 300, "alpha": 0.1, "beta": 0.1}
PLANS = [
    {"kind": "failure_terminated", "n": UNITS, **RISKS},
    {"kind": "time_terminated", "code": "C-5", "theta0": 1000, "n": UNITS},
    {"kind": "time_terminated", "stop_time": 200, **RISKS},
    {"kind": "sequential", "code": "B-4", "theta0": 1000, "n": UNITS},
    {"kind": "sequential", "n": UNITS, **RISKS},
    {"kind": "sequential", "n": 6, **RISKS},
    {"kind": "sequential", "n": UNITS, "truncate": False, **RISKS},
    {"kind": "sequential", "n": UNITS, "accept_at": [900, 1500, 2000, 2000], "reject_at": [-1, 300, 1000]},
    {"kind": "sequential", "n": UNITS, "longest_life": 3200, **RISKS},
    {"kind": "time_terminated", "n": UNITS, **RISKS},
    {"kind": "time_terminated", "reliability": 0.8, "mission_time": 70, "confidence": 0.9, "c": 2},
]


def assert_near(sample, expected):
    sample = sample.astype(float)
    assert abs(sample.mean() - expected) <= 4 * sample.std() / len(sample) ** 0.5 + 1e-3 * expected


@pytest.mark.long
@pytest.mark.parametrize("replacement", [False, True])
@pytest.mark.parametrize("keys", PLANS, ids=[f"{n}-{plan['kind']}" for n, plan in enumerate(PLANS)])
def test_lots_are_accepted_as_the_oc_curve_states(keys, replacement):
    keys, rng = keys | {"replacement": replacement}, np.random.default_rng(54)
    plan = lotgate.design(**keys)
    for mean in (300, 550, 1000):
        log = (
            socket_log(rng, LOTS, plan.n, mean, 70)
            if replacement
            else unit_log(rng.exponential(mean, (LOTS, plan.n)), np.inf)
        )
        decisions = run(log, keys).decisions
        assert_near(decisions.verdict == "accept", plan.accept_probability(mean))
        # A lot that runs out of units does so at its last failure.
        assert_near(decisions.decision_failures.fillna(plan.n).astype(float), plan.expected_failures(mean))
        last = log.groupby(log.lot.astype(str)).time.max().to_numpy()
        assert_near(decisions.decision_time.fillna(pd.Series(last)), plan.expected_wait(mean))
        assert decisions.decision_time.max() <= (plan.longest_time or np.inf) * (1 + 1e-9)


@pytest.mark.long
@pytest.mark.parametrize(
    "keys", [PLANS[0] | {"early_accept": False}, PLANS[2], PLANS[4]], ids=lambda plan: plan["kind"]
)
def test_the_risks_hold_under_a_weibull_shape_and_acceleration(keys):
    keys = keys | {"weibull_shape": 3, "acceleration": 4, "theta1": 650}
    plan, rng = lotgate.design(**keys), np.random.default_rng(55)
    for mean, accepted in ((1000, 1 - plan.true_alpha), (650, plan.true_beta)):
        decisions = run(
            unit_log(mean / 4 * LAWS["Weibull 3"].quantile(rng.random((LOTS, plan.n))), np.inf), keys
        ).decisions
        assert_near(decisions.verdict == "accept", accepted)
        if keys["kind"] != "sequential":
            assert_near(decisions.decision_time, plan.expected_wait(mean))
    assert max(plan.true_alpha, plan.true_beta) <= 0.1 + 1e-9


@pytest.mark.long
@pytest.mark.parametrize("shape", ["ifr", "dfr", "any"])
def test_a_nonparametric_plan_stays_within_its_band(shape):
    keys = {
        "kind": "nonparametric",
        "shape": shape,
        "target": "mean",
        "goal": 1,
        "stop_time": 1.2,
        "c": 3,
        "confidence": 0.8,
    }
    plan, rng = lotgate.design(**keys), np.random.default_rng(64)
    for law in (law for law in LAWS.values() if shape == "any" or shape in law.shapes.split()):
        for mean in (1, 3):
            log = unit_log(mean * law.quantile(rng.random((2000, plan.n))), 1.2)
            least, most = plan.accept_band(mean)
            assert least - 0.04 <= (run(log, keys).decisions.verdict == "accept").mean() <= most + 0.04


@pytest.mark.long
@pytest.mark.parametrize("shape", coverage.SHAPES)
def test_each_limit_holds_as_often_as_it_claims(shape):
    lots = 4000 if shape == "exponential" else 1500
    for _, stop, worst in coverage.study(lots, (shape,)):
        assert min(worst.values()) >= 0.9 - 4 * (0.09 / lots) ** 0.5, (stop, worst)
        if shape == "exponential" and stop in ("r-th failure", "sequential"):
            assert worst["mean_lower"] <= 0.93  # These are exact, so they must not be timid either.


@pytest.mark.long
@pytest.mark.parametrize("shape", coverage.SHAPES[:-1])
def test_anytime_limits_hold_at_every_look_at_once(shape):
    assert min(coverage.study_of_looks(200, shape).values()) >= 0.9 - 3 * (0.09 / 200) ** 0.5


@pytest.mark.long
def test_only_one_look_accepts_too_many_lots_in_a_nightly_job():
    assert coverage.ever_accepted("once", True, 600) > 0.2
    assert max(coverage.ever_accepted("any", has_starts, 600) for has_starts in (True, False)) <= 0.1


@pytest.mark.long
def test_the_study_can_tell_a_limit_that_fails():
    assert coverage.study_of_looks(300, "exponential", "once")["mean_lower"] < 0.8
    held = coverage.held(LAWS["Weibull 3"], "exponential", "r-th failure", 1000, np.random.default_rng(3), 0.9, 1)
    assert held["mean_lower"] < 0.5


@pytest.mark.long
@pytest.mark.parametrize("replacement", [False, True])
@pytest.mark.parametrize("stop", list(coverage.STOPS)[1:])
def test_exponential_lots_draw_no_more_warnings_than_stated(stop, replacement):
    _, runs_that_warn = coverage.false_warnings(coverage.STOPS[stop], replacement, 600, 20)
    assert runs_that_warn <= 0.05 + 3 * (0.0475 / 600) ** 0.5


def test_the_cut_is_benjamini_and_hochbergs_over_the_whole_run():
    rng = np.random.default_rng(95)
    result = run(unit_log(rng.weibull(np.repeat([1, 1.8], [300, 100])[:, None], (400, 15)), np.inf))
    decisions, warned = result.decisions, set(result.findings.lot)
    assert warned == set(decisions.lot[stats.false_discovery_control(decisions.exponential_p) <= 0.05])
    assert 0 < len(warned) < (decisions.exponential_p <= 0.05).sum()


@pytest.mark.parametrize(
    ("log", "trend", "shape"),
    [
        (log_of([0.1, 0.2, 0.6, 1, 2, 4, 9, 20, 55, 600], [(1400, 4000)]), "falls with age", "dfr"),
        (log_of([90, 94, 97, 99, 100, 102, 103, 105], [(105, 12)]), "rises with age", "ifr"),
    ],
)
def test_the_warning_says_which_way_and_which_shape(log, trend, shape):
    (message,) = run(log).findings.message
    assert trend in message and f'shape = "{shape}"' in message
    assert not codes(run(log, SHOW | {"limits": {"shape": shape}}))
    assert codes(run(log, SHOW | {"limits": {"shape": {"ifr": "dfr", "dfr": "ifr"}[shape]}})) == {"not_exponential"}
