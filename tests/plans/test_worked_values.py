"""Worked examples of ASTM E2696 ("ex."), Epstein 1954 ("problem") and Barlow and Gupta 1964."""

import pytest
from pytest import approx

from lotgate import design
from lotgate.stats.bounds import LifeClass


def test_ex_1_constant_and_oc():
    plan = design("failure_terminated", code="C-5", theta0=1000)
    assert plan.acceptability_constant == approx(486.52, abs=0.005)
    assert plan.accept_probability(500) == approx(0.4645, abs=5e-5)
    assert (plan.true_alpha, plan.true_beta) == approx((0.1, 0.1))


@pytest.mark.parametrize(("replacement", "n", "cost"), [(False, 16, 2531), (True, 10, 2900)])
def test_ex_7_to_10_cheapest_sample(replacement, n, cost):
    costs = {"time_cost": 1, "unit_cost": 100, "replacement": replacement}
    plan = design("failure_terminated", theta0=1000, alpha=0.1, r=10, **costs)
    assert (plan.n, round(plan.cost)) == (n, cost)


@pytest.mark.parametrize(("theta0", "theta1", "r", "constant"), [(900, 300, 8, 447.84), (110, 100, 947, 104.19)])
def test_ex_11_and_12_from_risks(theta0, theta1, r, constant):
    plan = design("failure_terminated", theta0=theta0, theta1=theta1, alpha=0.05, beta=0.1)
    assert (plan.r, round(plan.acceptability_constant, 2)) == (r, constant)


@pytest.mark.parametrize(("keys", "time"), [({}, 314.11), ({"rule": "exact"}, 311.04), ({"replacement": True}, 243.26)])
def test_ex_13_and_14_stop_time(keys, time):
    assert design("time_terminated", code="C-5", theta0=1000, n=10, **keys).stop_time == approx(time, abs=0.005)


@pytest.mark.parametrize(("replacement", "n"), [(False, 23), (True, 22)])
def test_ex_15_and_16_sample_size(replacement, n):
    keys = {"theta0": 10000, "theta1": 2000, "alpha": 0.1, "beta": 0.1, "stop_time": 500, "rule": "handbook"}
    plan = design("time_terminated", replacement=replacement, **keys)
    assert (plan.r, plan.n) == (3, n)


@pytest.mark.parametrize("quality", [{"p0": 0.01, "p1": 0.10}, {"rate0": 0.00002, "rate1": 0.0002}])
def test_ex_17_proportion_or_rate(quality):
    plan = design("time_terminated", alpha=0.1, beta=0.05, stop_time=500, rule="handbook", **quality)
    assert (plan.r, plan.n) == (2, 53)
    assert plan.true_beta == approx(0.9**53 + 53 * 0.1 * 0.9**52)


def test_ex_18_sequential():
    plan = design("sequential", code="B-4", theta0=1500)
    assert (plan.h0, plan.h1, plan.s, plan.r0, plan.theta1) == approx((870.78, -1117.97, 612.97, 12, 307.5), abs=0.005)
    assert (plan.true_alpha, plan.true_beta) == approx((0.0295, 0.1022), abs=5e-5)
    assert plan.expected_failures([1500, 307.5]) == approx([0.910, 3.682], abs=5e-4)


def test_exact_sequential_at_the_same_risks():
    plan = design("sequential", theta0=1500, theta1=307.5, alpha=0.05, beta=0.1)
    assert (plan.r0, plan.h0 / 1500, plan.h1 / 1500) == approx((15, 0.5805, -0.6187), abs=5e-5)
    assert plan.expected_failures([1500, 307.5]) == approx([0.87, 3.09], abs=0.005)


@pytest.mark.parametrize(
    ("n", "replacement", "theta", "accept", "failures", "wait"),
    [
        (39, True, 10000, 0.9517, 1.930, 494.9),
        (39, True, 2000, 0.0344, 4.949, 253.8),
        (42, False, 10000, 0.9475, 2.028, 494.4),
        (42, False, 2000, 0.0296, 4.958, 248.1),
    ],
)
def test_problems_1_and_2(n, replacement, theta, accept, failures, wait):
    plan = design("time_terminated", n=n, r=5, stop_time=500, replacement=replacement)
    assert plan.accept_probability(theta) == approx(accept, abs=5e-5)
    assert plan.expected_failures(theta) == approx(failures, abs=5e-4)
    assert plan.expected_wait(theta) == approx(wait, abs=0.05)


def test_problem_1_even_chance():
    assert design("time_terminated", n=39, r=5, stop_time=500, replacement=True).life_at(0.5) == approx(4175, abs=0.5)


@pytest.mark.parametrize(("replacement", "n"), [(False, 39), (True, 37)])
def test_problem_2_under_the_exact_rule(replacement, n):
    keys = {"theta0": 10000, "theta1": 2000, "alpha": 0.05, "beta": 0.05, "stop_time": 500}
    assert design("time_terminated", replacement=replacement, **keys).n == n


def test_problems_5_and_6_early_acceptance():
    keys = {"theta0": 1500, "theta1": 500, "alpha": 0.05, "beta": 0.05, "n": 20}
    plan = design("failure_terminated", **keys)
    assert (plan.r, round(plan.acceptability_constant, 2)) == (10, 813.81)
    assert plan.expected_failures([1500, 500]) == approx([5.386, 9.930], abs=5e-4)
    assert plan.expected_wait([1500, 500]) == approx([474.2, 331.4], abs=0.05)
    patient = design("failure_terminated", early_accept=False, **keys)
    assert patient.expected_wait([1500, 500]) == approx([1003.2, 334.4], abs=0.05)


@pytest.mark.parametrize(
    ("target", "length", "c", "confidence", "n", "attained"),
    [
        ({"target": "mean"}, 1.6, 2, 0.75, 5, 0.75225),
        ({"target": "quantile", "q": 0.2}, 1.6, 2, 0.75, 13, 0.79806),
        ({"target": "quantile", "q": 0.2}, 2, 3, 0.90, 17, 0.91146),
    ],
)
def test_barlow_gupta_plans(target, length, c, confidence, n, attained):
    plan = design(
        "nonparametric", shape="ifr", goal=1000, stop_time=1000 * length, c=c, confidence=confidence, **target
    )
    assert (plan.n, plan.attained_confidence) == approx((n, attained), abs=5e-5)


@pytest.mark.parametrize(
    ("shape", "order", "bound"),
    [("any", 1, 0.375), ("ifr", 1, 0.6420), ("unimodal", 1, 0.6875), ("log_concave", 1, 0.7694), ("ifr", 2, 0.7792)],
)
def test_barlow_gupta_bounds(shape, order, bound):
    assert LifeClass(shape, order=order).least_failing(1.6) == approx(bound, abs=5e-5)


def test_weibull_zero_failure_demonstration():
    assert design("time_terminated", weibull_shape=1.5, theta1=75, beta=0.05, r=1, stop_time=60).n == 5
