"""The worked examples of ASTM E2696, through the sample files; and edge cases worked by hand."""

import math

import pandas as pd
import pytest
from pytest import approx

import lotgate
from tests.support import ROOT, codes, decide, log_of, records, run

C5 = {"kind": "failure_terminated", "code": "C-5", "theta0": 1000}
EXAMPLE_2 = log_of([50, 75, 125, 250, 300], [(300, 5)])


def has(row, digits=2, **expected):
    assert {key: row[key] for key in expected} == approx(expected, abs=0.5 * 10**-digits)


@pytest.fixture(scope="module")
def examples():
    result = lotgate.audit(ROOT / "sample_data/handbook_examples.csv", ROOT / "config/handbook_examples.toml")
    return {row["lot"]: row for row in records(result.decisions)}


def test_example_2(examples):
    has(examples["ex-2"], verdict="reject", theta_hat=460, total_life=2300, decision_time=300, decision_failures=5)
    has(examples["ex-2"], tolerance_lower=30.32, mean_lower=287.73, mean_upper=945.49, limit_method="chi_square")


def test_example_3(examples):
    has(examples["ex-3"], verdict="accept", theta_hat=884, decision_time=243.26, decision_failures=3, failures=5)


def test_example_20(examples):
    has(examples["ex-20"], verdict="accept", decision_time=196.78, decision_failures=5, limit_method="stagewise")
    has(examples["ex-20"], 1, mean_lower=306.7, mean_upper=1207.7)


def test_example_21(examples):
    has(examples["ex-21"], 1, verdict="reject", decision_time=335, failures=12, mean_lower=305.5, mean_upper=1018.2)


@pytest.mark.parametrize(("replacement", "survivors", "stop"), [(False, 6, 314.11), (True, 10, 243.26)])
def test_examples_13_and_14(replacement, survivors, stop):
    plan = {"kind": "time_terminated", "code": "C-5", "theta0": 1000, "n": 10, "replacement": replacement}
    has(decide(log_of([20, 40, 60, 80], [(400, survivors)]), plan), verdict="accept", decision_time=stop)
    has(decide(log_of([20, 40, 60, 80, stop - 0.01], [(400, 10)]), plan), verdict="reject")
    has(decide(log_of([20, 40, 60, 80], [(200, survivors)]), plan), verdict="continue", time_to_accept=stop - 200)


@pytest.mark.parametrize(
    ("shape", "tolerance", "lower", "upper"), [("ifr", 30.32, 158.36, 945.49), ("dfr", None, 274.96, None)]
)
def test_example_2_under_a_shape(shape, tolerance, lower, upper):
    row = decide(EXAMPLE_2, C5 | {"limits": {"shape": shape}})
    has(row, tolerance_lower=tolerance, mean_lower=lower, mean_upper=upper, limit_method="barlow_proschan")
    assert ("gives no upper limit on the mean life" in row["reason"]) == (shape == "dfr")


def test_binomial_limits():
    plan = {"kind": "time_terminated", "n": 23, "r": 3, "stop_time": 500, "limits": {"shape": "ifr"}}
    has(
        decide(log_of([100, 300], [(500, 21)]), plan),
        tolerance_lower=217.41,
        mean_lower=444.03,
        limit_method="binomial",
    )


def test_a_withdrawal_ends_the_evidence_for_a_shape():
    row = decide(log_of([150, 160, 170, 180, 190], [(100, 1), (190, 4)]), C5 | {"limits": {"shape": "ifr"}})
    share = 1 - 0.1 ** (1 / 10)
    has(row, limit_method="binomial", mean_lower=100 * share / -math.log(1 - share), mean_upper=None)


def test_a_shape_with_replacement_has_no_limits():
    result = run(log_of([50], [(300, 10)]), C5 | {"replacement": True, "limits": {"shape": "ifr"}})
    has(records(result.decisions)[0], verdict="accept", mean_lower=None, tolerance_lower=None, limit_method=None)
    assert codes(result) == {"no_limit"}


def test_zero_failures():
    row = decide(log_of([], [(100, 10)]))
    has(row, theta_hat=None, mean_lower=1000 / math.log(10), mean_upper=None, tolerance_upper=None, exponential_p=None)


def test_every_unit_failing_at_time_zero():
    has(decide(log_of([0] * 5), C5), verdict="reject", total_life=0, theta_hat=0, decision_time=0, exponential_p=None)


def test_a_count_is_a_weight():
    has(decide(log_of([], [(2.5, 10**9)])), units=10**9, total_life=2.5e9)


def test_a_small_lot_keeps_its_digits_behind_a_large_one():
    log = pd.concat([log_of([], [(1e14, 10**6)], "A"), log_of([0.001, 0.002], [(0.003, 1)], "B")])
    assert run(log).decisions.total_life[1] == approx(0.006, rel=1e-12)


def test_a_demonstration_charges_a_failure_unless_it_stopped_at_one():
    plan = {"kind": "demonstration", "goal": 280}
    has(
        decide(EXAMPLE_2, plan),
        verdict="continue",
        mean_lower=4600 / 18.5493,
        time_to_accept=(140 * 18.5493 - 2300) / 5,
    )
    has(decide(EXAMPLE_2, plan | {"terminated": "failure"}), verdict="accept", mean_lower=287.73)
    ran_on = run(log_of([50, 75, 125, 250, 300], [(301, 5)]), plan | {"terminated": "failure"})
    assert (ran_on.decisions.verdict[0], codes(ran_on)) == ("continue", {"ran_past_failure"})


@pytest.mark.parametrize("shape", ["exponential", "ifr", "ifra", "dfr", "dfra"])
def test_a_demonstration_of_a_quantile_under_every_shape(shape):
    plan = {"kind": "demonstration", "target": "quantile", "q": 0.1, "limits": {"shape": shape}}
    # 22 survivors show a reliability of 90% with 90% confidence, and 21 do not.
    assert decide(log_of([], [(100, 22)]), plan | {"goal": 100})["verdict"] == "accept"
    assert decide(log_of([], [(100, 21)]), plan | {"goal": 100})["verdict"] == "continue"


def test_a_nonparametric_plan_counts_withdrawals_against_the_lot():
    plan = {
        "kind": "nonparametric",
        "shape": "any",
        "target": "mean",
        "goal": 100,
        "stop_time": 200,
        "c": 0,
        "confidence": 0.9,
    }
    has(decide(log_of([], [(200, 4)]), plan), verdict="accept", mean_lower=200 * 0.1**0.25, limit_method="binomial")
    has(decide(log_of([], [(199, 1), (200, 3)]), plan), verdict="continue")
    has(decide(log_of([200], [(200, 3)]), plan), verdict="reject")
    has(decide(log_of([], [(200, 3)]), plan), verdict="invalid")


def test_acceleration_scales_lives_and_leaves_the_clock():
    row = decide(EXAMPLE_2, C5 | {"theta0": 10_000, "acceleration": 10})
    has(row, 1, verdict="reject", theta_hat=4600, total_life=23_000, mean_lower=2877.3, decision_time=300)


def test_a_weibull_shape_transforms_decides_and_transforms_back():
    row = decide(log_of([3, 4], [(5, 3)]), {"kind": "demonstration", "goal": 1, "weibull_shape": 2})
    squares = 2 * (9 + 16 + 75) / 10.6446  # The 90% point of χ² with 6 degrees of freedom.
    has(row, 3, total_life=22, theta_hat=50**0.5 * math.gamma(1.5), mean_lower=squares**0.5 * math.gamma(1.5))
    has(row, 3, tolerance_lower=(-math.log(0.9) * squares) ** 0.5)


def test_the_clock_under_a_weibull_shape():
    plan = {"kind": "time_terminated", "r": 2, "total_life": 100, "weibull_shape": 2}
    has(decide(log_of([], [(3, 4)]), plan), verdict="continue", time_to_accept=2)
    has(decide(log_of([], [(7, 4)]), plan), verdict="accept", decision_time=5, total_life=20)
