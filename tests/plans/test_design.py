"""Exact rules against brute force, and the requests that must be refused."""

import itertools
import math
import tomllib

import numpy as np
import pytest
from scipy import stats

from lotgate import LotgateError, design

RISKS = {"theta0": 1000, "theta1": 400, "alpha": 0.05, "beta": 0.1}
SHAPED = {
    "kind": "nonparametric",
    "shape": "ifr",
    "target": "mean",
    "goal": 100,
    "stop_time": 160,
    "c": 1,
    "confidence": 0.9,
}
EVERY_SET = [
    {"kind": "failure_terminated", "code": "B-4", "theta0": 1000},
    {"kind": "failure_terminated", "theta0": 1000, "alpha": 0.05, "r": 7},
    {"kind": "failure_terminated", **RISKS},
    {"kind": "failure_terminated", "r": 3, "acceptability_constant": 500, "theta0": 1000, "theta1": 200},
    {"kind": "time_terminated", "code": "B-4", "theta0": 1000, "n": 12},
    {"kind": "time_terminated", "theta0": 1000, "alpha": 0.05, "r": 3, "n": 12},
    {"kind": "time_terminated", "stop_time": 100, **RISKS},
    {"kind": "time_terminated", "p0": 0.01, "p1": 0.08, "alpha": 0.05, "beta": 0.1, "stop_time": 100},
    {"kind": "time_terminated", "rate0": 1e-4, "rate1": 8e-4, "alpha": 0.05, "beta": 0.1, "stop_time": 100},
    {"kind": "time_terminated", "theta1": 400, "beta": 0.1, "r": 2, "stop_time": 100},
    {"kind": "time_terminated", "theta1": 400, "beta": 0.1, "r": 2, "n": 9},
    {"kind": "time_terminated", "n": 9, "r": 2, "stop_time": 100},
    {"kind": "time_terminated", "r": 2, "total_life": 900},
    {"kind": "sequential", "code": "B-4", "theta0": 1000},
    {"kind": "sequential", **RISKS},
    {"kind": "sequential", "h0": 800, "h1": -1000, "s": 600, "r0": 12},
    {"kind": "sequential", "accept_at": [440, 579.5, 718], "reject_at": [-1, 70, 718], "theta0": 200, "theta1": 100},
]


@pytest.mark.parametrize("keys", EVERY_SET, ids=lambda keys: " ".join(keys))
def test_every_set_of_keys_under_both_rules(keys):
    for rule, replacement in itertools.product(["handbook", "exact"], [False, True]):
        plan = design(**keys, rule=rule, replacement=replacement)
        resolved = plan.to_dict()
        assert design(**tomllib.loads(plan.to_toml("a b"))["plans"]["a b"]).to_dict() == resolved
        assert plan.accept_probability(plan.life_at([0.05, 0.9])) == pytest.approx([0.05, 0.9])
        if rule == "exact" and "alpha" in resolved:
            assert plan.true_alpha <= plan.alpha + 1e-9
        if rule == "exact" and "beta" in keys:
            assert plan.true_beta <= plan.beta + 1e-9


@pytest.mark.parametrize("replacement", [False, True])
@pytest.mark.parametrize("stop", [60, 300, 1500])
def test_the_exact_timed_plan_is_the_least_n_then_the_least_r(stop, replacement):
    def accepts(n, r, mean):
        return (
            stats.poisson.cdf(r - 1, n * stop / mean)
            if replacement
            else stats.binom.cdf(r - 1, n, 1 - math.exp(-stop / mean))
        )

    n, r = np.mgrid[1:200, 1:60]
    meets = (accepts(n, r, 1000) >= 0.95) & (accepts(n, r, 400) <= 0.1)
    plan = design("time_terminated", stop_time=stop, replacement=replacement, **RISKS)
    assert (plan.n, plan.r) == (n[meets][0], r[meets][0])


def test_a_zero_failure_demonstration():
    plan = design("time_terminated", theta1=5000, beta=0.1, r=1, n=20)
    assert (plan.stop_time, plan.true_alpha) == (pytest.approx(5000 * math.log(10) / 20), None)


@pytest.mark.parametrize("truncate", [True, False])
@pytest.mark.parametrize("ratio", [0.2, 0.5, 0.7])
def test_exact_sequential_risks_equal_the_stated_ones(ratio, truncate):
    for alpha, beta in itertools.product([0.01, 0.05, 0.2], [0.02, 0.1]):
        plan = design("sequential", theta0=1, theta1=ratio, alpha=alpha, beta=beta, truncate=truncate)
        assert (plan.true_alpha, plan.true_beta) == pytest.approx((alpha, beta), abs=1e-6)


def test_every_code_has_an_exact_sequential_plan():
    for letter, number in itertools.product("ABCDE", range(1, 19)):
        plan = design("sequential", code=f"{letter}-{number}", theta0=1, rule="exact")
        assert plan.true_alpha <= plan.alpha and plan.true_beta == pytest.approx(0.1, abs=1e-6)
        assert number == 1 or plan.true_alpha == pytest.approx(plan.alpha, abs=1e-6)


def test_where_no_lines_spend_all_of_alpha_both_risks_stay_below():
    plan = design("sequential", theta0=100, theta1=1, alpha=0.1, beta=0.1)
    assert (plan.true_alpha, plan.true_beta) == pytest.approx((1 - 0.1**0.01, 0.1), abs=1e-6)


def test_the_longest_test_has_its_failures_as_early_as_allowed():
    assert design("failure_terminated", r=3, acceptability_constant=100, n=5).longest_time == pytest.approx(300 / 3)
    table = {"accept_at": [100, 200], "reject_at": [40], "n": 4}
    assert design("sequential", **table).longest_time == pytest.approx(40 / 4 + 160 / 3)
    assert design("sequential", **table, replacement=True).longest_time == pytest.approx(50)
    assert design("sequential", **RISKS, n=5, truncate=False).longest_time is None


@pytest.mark.parametrize("kind", ["time_terminated", "sequential"])
def test_the_cheapest_sample_against_a_search(kind):
    def cost(n):
        plan = design(kind, code="B-4", theta0=1000, n=n)
        return 9 * (plan.stop_time if kind == "time_terminated" else plan.expected_wait(1000)) + 20 * n

    assert design(kind, code="B-4", theta0=1000, time_cost=9, unit_cost=20).n == min(range(12, 60), key=cost)


def test_c_from_a_producers_risk_is_the_least_that_meets_it():
    plan = design(**SHAPED | {"c": None, "alpha": 0.05, "good_life": 600})
    worst = 1 - math.exp(-160 / 600)
    fewer = design(**SHAPED | {"c": plan.c - 1})
    assert plan.true_alpha == pytest.approx(stats.binom.sf(plan.c, plan.n, worst))
    assert plan.true_alpha <= 0.05 < stats.binom.sf(fewer.c, fewer.n, worst)
    assert stats.binom.sf(plan.c, plan.n, 1 - math.exp(-160 / plan.safe_life)) == pytest.approx(0.05)
    assert design(**SHAPED | {"shape": "dfr"}).safe_life is None


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"kind": "sequental"}, "nearest is 'sequential'"),
        ({"kind": "sequential", **RISKS, "theta_0": 1}, "nearest is 'theta0'"),
        ({"kind": "sequential", **RISKS, "theta1": 1000}, "Swap them"),
        ({"kind": "sequential", **RISKS, "alpha": 5}, "alpha = 5.*less than 1"),
        ({"kind": "sequential", **RISKS, "beta": 0}, "beta = 0.*greater than 0"),
        ({"kind": "sequential", **RISKS, "alpha": 0.6, "beta": 0.4}, "add up to less than 1"),
        ({"kind": "sequential", **RISKS, "theta0": math.nan}, "finite"),
        ({"kind": "sequential", **RISKS, "theta0": "1000"}, "valid number"),
        ({"kind": "sequential", **RISKS, "n": True}, "valid integer"),
        ({"kind": "sequential", **RISKS, "code": "B-4"}, "remove code"),
        ({"kind": "sequential", "theta0": 1000, "theta1": 400, "alpha": 0.05}, "add beta"),
        ({"kind": "sequential", **RISKS, "early_accept": False}, "only to failure_terminated"),
        ({"kind": "sequential", **RISKS, "theta1": 1e-9, "weibull_shape": 12}, "Check their units"),
        ({"kind": "sequential", **RISKS, "r0": 3}, "Raise r0"),
        ({"kind": "sequential", **RISKS, "theta1": 930}, "size limit"),
        ({"kind": "sequential", **RISKS, "replacement": True, "weibull_shape": 2}, "not replaced"),
        ({"kind": "sequential", "code": "F-1", "theta0": 1}, "unknown code"),
        ({"kind": "sequential", "code": "B-19", "theta0": 1}, "unknown code"),
        ({"kind": "sequential", "h0": 1, "h1": 1, "s": 1, "r0": 5}, "h1 = 1.*less than 0"),
        ({"kind": "sequential", "h0": 1, "h1": -1, "s": 1}, "add r0"),
        ({"kind": "sequential", "accept_at": [5, 4], "reject_at": [1, 2]}, "accept_at falls"),
        ({"kind": "sequential", "accept_at": [4, 5, 6], "reject_at": [2, 1, 3]}, "reject_at falls"),
        ({"kind": "sequential", "accept_at": [4, 5, 6], "reject_at": [5, 5, 6]}, "cross at 1"),
        ({"kind": "sequential", "accept_at": [4, 5, 6], "reject_at": [1]}, "needs 3"),
        ({"kind": "failure_terminated", **RISKS, "theta1": 999.9}, "size limit"),
        ({"kind": "failure_terminated", "code": "B-8", "theta0": 1, "n": 7}, "Raise n to at least 8"),
        ({"kind": "failure_terminated", "code": "B-8", "theta0": 1, "time_cost": 7}, "go together"),
        ({"kind": "time_terminated", **RISKS, "theta1": 999.9, "stop_time": 1}, "size limit"),
        ({"kind": "time_terminated", **RISKS, "stop_time": 1e-9}, "size limit"),
        ({"kind": "time_terminated", **RISKS, "stop_time": 1e5, "rule": "handbook", "replacement": True}, "exact"),
        ({"kind": "time_terminated", "p0": 0.2, "p1": 0.1, "alpha": 0.1, "beta": 0.1, "stop_time": 1}, "Swap"),
        (SHAPED | {"stop_time": 100}, "more than 100"),
        (SHAPED | {"stop_time": 10, "target": "quantile", "q": 0.1, "acceleration": 4}, "at least 25"),
        (SHAPED | {"replacement": True}, "no theorem"),
        (SHAPED | {"shape": "ifra"}, "no theorem bounds a mean"),
        (SHAPED | {"target": "quantile"}, "go together"),
        (SHAPED | {"n": 2}, "Raise n"),
        (SHAPED | {"c": None, "alpha": 0.05, "good_life": 150}, "no c protects"),
        ({"kind": "demonstration", "goal": 1, "limits": {"shape": "dfra"}}, "no theorem bounds a mean"),
        ({"kind": "demonstration", "goal": 1, "limits": {"confidance": 0.9}}, "nearest is 'confidence'"),
    ],
)
def test_refusals_say_what_to_change(keys, advice):
    with pytest.raises(LotgateError, match=advice):
        design(**keys)
