"""The shortest test under a cap."""

import itertools
import tomllib
from pathlib import Path

import numpy as np
import pytest

import lotgate
from benchmarks.lives import socket_log
from lotgate import LotgateError, design
from lotgate.plans import capped
from tests.support import run

RISKS = {"kind": "sequential", "theta0": 3000, "theta1": 1000, "alpha": 0.05, "beta": 0.1}


def mean_life_on_test(plan):
    return np.mean([theta * plan.expected_failures(theta) for theta in (plan.theta0, plan.theta1)])


@pytest.mark.parametrize(
    ("ratio", "alpha", "cap", "least"),
    [
        (2, 0.1, 25.16, 10.86),
        (2, 0.1, 30.18, 10.52),
        (3, 0.05, 12.95, 6.95),
        (3, 0.05, 14.71, 6.49),
        (1.5, 0.1, 61.74, 27.82),
        (1.5, 0.1, 74.09, 26.85),
    ],
)
def test_the_worked_values(ratio, alpha, cap, least):
    plan = design("sequential", theta0=ratio, theta1=1, alpha=alpha, beta=0.1, longest_life=cap)
    assert plan.true_alpha <= alpha and plan.true_beta <= 0.1 and max(plan.accept_at) <= cap
    assert [mean_life_on_test(plan), plan.life_on_test, plan.least_life_on_test] == pytest.approx(
        [least] * 3, rel=1.5e-3
    )


@pytest.mark.parametrize(
    ("ratio", "risks", "cap"),
    list(itertools.product([1.8, 4, 30], [(0.01, 0.01), (0.2, 0.2), (0.3, 0.05)], [1, 1.1, 9])),
)
def test_every_plan_keeps_its_risks_and_is_within_a_hundredth_of_the_least(ratio, risks, cap):
    keys = {"theta0": 700 * ratio, "theta1": 700, "alpha": risks[0], "beta": risks[1]}
    fixed = design("time_terminated", **keys)
    plan = design("sequential", longest_life=cap * fixed.total_life, **keys)
    assert plan.true_alpha <= risks[0] and plan.true_beta <= risks[1] * (1 + 1e-9)
    assert max(plan.accept_at) <= cap * fixed.total_life
    assert plan.least_life_on_test <= mean_life_on_test(plan) * (1 + 1e-9) <= 1.01 * plan.least_life_on_test
    assert plan.least_life_on_test <= mean_life_on_test(fixed) * (1 + 1e-4)


def test_the_bound_lies_below_the_exact_lines_and_no_cap_beats_the_open_ones():
    bound = design(**RISKS, longest_life=39_551).least_life_on_test
    assert mean_life_on_test(design(**RISKS, truncate=False)) * 0.999 <= bound <= mean_life_on_test(design(**RISKS))


def test_a_stop_time_may_state_the_cap():
    plan = design(**RISKS, n=20, replacement=True, stop_time=700)
    assert plan.accept_at == design(**RISKS, longest_life=14_000).accept_at
    assert plan.longest_time == pytest.approx(700)
    assert design(**RISKS, n=20, replacement=True, stop_time=70, acceleration=10).accept_at == plan.accept_at


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"longest_life": 11_000}, "the fixed test takes 11771"),
        ({"n": 20, "replacement": True, "stop_time": 500}, r"stop_time to at least 588\.546"),
        ({"n": 20, "stop_time": 900}, "replacement = true"),
        ({"longest_life": 15_000, "truncate": False}, "truncate = false"),
        ({"longest_life": 15_000, "rule": "handbook"}, "no plan under a cap"),
        ({"longest_life": 15_000, "accept_at": [16_000], "reject_at": [-1]}, "runs past the cap"),
        ({"longest_life": 15_000, "accept_at": [900], "reject_at": [-1]}, "does not keep the stated risks"),
        ({"longest_life": 1e9, "theta0": 1100}, "size limit"),
    ],
)
def test_refusals(keys, advice):
    with pytest.raises(LotgateError, match=advice):
        design(**RISKS | keys)


def test_its_stagewise_limits_cover():
    keys, rng = RISKS | {"longest_life": 14_710, "replacement": True}, np.random.default_rng(11)
    for mean in (700, 1700, 3500):
        lots = run(socket_log(rng, 6000, 20, mean, 60), keys).decisions
        assert set(lots.limit_method) == {"stagewise"}
        assert max((lots.mean_lower > mean).mean(), (lots.mean_upper < mean).mean()) <= 0.1 + 3 * (0.09 / 6000) ** 0.5


def test_a_stored_plan_outlives_a_change_in_the_search(cli, write, monkeypatch):
    keys = RISKS | {"longest_life": 14_710}
    plan = design(**keys)
    lotgate.audit(write("lot,time,status\nA,100,F\nA,9000,S\n"), {"plans": {"p": keys}}).write("report")
    monkeypatch.setattr(capped, "shortest_test", None)
    assert cli("verify report").status == 0
    assert design(**tomllib.loads(plan.to_toml("p"))["plans"]["p"]).accept_at == plan.accept_at


def test_the_plan_prints_as_a_bench_table_with_its_bound(cli):
    command = "plan sequential --theta0 3000 --theta1 1000 --alpha 0.05 --beta 0.1 --longest-life 14710 --plot p.svg"
    out = cli(command).out
    assert "For the test bench" in out and "takes less than 64" in out
    assert Path("p.svg").exists()
