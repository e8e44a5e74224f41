"""The forecast of running lots, against worked values and simulation."""

import numpy as np
import pandas as pd
import pytest

import lotgate
from lotgate.stats.forecast import fit_rates
from lotgate.stats.segments import Segments
from tests.support import decide, log_of, records, run

COUNTS = [0, 1, 0, 3, 0, 0, 2, 0, 6, 1]
TIMED = {"kind": "time_terminated", "n": 20, "r": 3, "stop_time": 1000}
RISKS = {"kind": "sequential", "theta0": 3000, "theta1": 1000, "alpha": 0.05, "beta": 0.1}
FORECAST = ("accept_chance", "time_to_decision", "due")


def test_the_groups_prior():
    a, b = fit_rates(Segments(np.array([10])), np.array(COUNTS), np.full(10, 20_000.0))
    assert [a[0], b[0]] == pytest.approx([0.6332, 9741], rel=1e-3)


def test_a_lot_alone():
    assert decide(log_of([100], [(300, 19)]), TIMED)["accept_chance"] == pytest.approx(0.350, abs=0.001)


def test_a_capped_plan_with_replacement():
    plan = RISKS | {"n": 20, "replacement": True, "stop_time": 750}
    result = lotgate.audit(log_of([120, 200], [(200, 20)]), {"plans": {"p": plan}}, as_of="2026-03-01")
    (row,) = records(result.decisions)
    assert row["accept_chance"] == pytest.approx(0.645, abs=0.002)
    assert row["time_to_decision"] == pytest.approx(429 - 200, abs=2)
    assert row["due"] == "2026-03-10"


@pytest.mark.parametrize(
    ("log", "plan"),
    [
        (log_of([100], [(1000, 19)]), TIMED),
        (log_of([100], [(300, 19)]), TIMED | {"weibull_shape": 2}),
        (log_of([100], [(300, 19)]), {"kind": "demonstration", "goal": 9000}),
    ],
)
def test_it_is_empty_where_it_does_not_hold(log, plan):
    row = decide(log, plan)
    assert [row[name] for name in FORECAST] == [None] * 3


@pytest.mark.parametrize(("plan", "mean", "now"), [(TIMED, 9000, 300), (RISKS | {"n": 40}, 1800, 60)])
def test_lots_given_70_percent_pass_about_that_often(plan, mean, now):
    random, lots, units = np.random.default_rng(4), 4000, plan["n"]
    lives = (random.exponential(mean, (lots, units)) / random.gamma(2, 0.5, (lots, 1))).ravel()

    def at(time):
        log = {"lot": np.repeat(np.arange(lots), units), "time": np.minimum(lives, time), "failed": lives <= time}
        return run(pd.DataFrame(log), plan).decisions

    early, final = at(now), at(5000)
    for low, high in ((0.55, 0.85), (0, 0.4), (0, 1)):
        chosen = early.accept_chance.between(low, high)
        assert chosen.sum() > 250
        assert (final.verdict[chosen] == "accept").mean() == pytest.approx(early.accept_chance[chosen].mean(), abs=0.05)
    over = (final.decision_time - now - early.time_to_decision)[chosen]
    assert (over < -1).mean() < 0.55
    assert (over > 1).mean() < 0.55
