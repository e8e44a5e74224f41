"""The forecast of running lots, against worked values and simulation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotgate
from benchmarks import real_tests
from lotgate.plans.constants import Constants
from lotgate.plans.kinds import restore
from lotgate.stats.forecast import along_boundary, by_count, fit_rates
from lotgate.stats.segments import Segments
from tests.support import decide, log_of, records, run

COUNTS = [0, 1, 0, 3, 0, 0, 2, 0, 6, 1]
TIMED = {"kind": "time_terminated", "n": 20, "r": 3, "stop_time": 1000}
RISKS = {"kind": "sequential", "theta0": 3000, "theta1": 1000, "alpha": 0.05, "beta": 0.1}
FORECAST = ("accept_chance", "time_to_decision", "due")


def test_the_groups_prior():
    a, b = fit_rates(Segments(np.array([10])), np.array(COUNTS), np.full(10, 20_000.0))
    assert [a[0], b[0]] == pytest.approx([0.6332, 9741], rel=1e-3)


def test_the_worked_chance_under_a_plan_that_counts():
    chance, _ = by_count(*np.array([[0.6332 + 1], [9741 + 5800], [19], [1], [700]]))
    assert chance == pytest.approx([0.648], abs=0.001)


def test_the_worked_chance_under_a_capped_plan():
    plan = lotgate.design(**RISKS | {"n": 20, "replacement": True, "stop_time": 750})
    boundary = restore(Constants.from_dict(plan.to_dict())).rule.boundary
    a, b, most, life = np.array([[0.5], [0], [np.inf], [4000]])
    chance, life_at_decision = along_boundary(boundary, a, b, most, np.array([2]), life)
    assert chance == pytest.approx([0.645], abs=0.002)
    assert life_at_decision / 20 == pytest.approx([429], abs=2)


def test_a_young_lot_alone_starts_from_the_plans_usual_life():
    plan = {"kind": "time_terminated", "n": 65, "r": 4, "stop_time": 1000, "usual_life": 49_498}
    result = lotgate.audit(log_of([], [(24, 65)]), {"plans": {"p": plan}}, as_of="2026-03-01")
    (row,) = records(result.decisions)
    # With a = 1, each further failure comes in time with the chance n/(n + b/t), for n units and the time t left.
    units = np.arange(62, 66)
    assert row["accept_chance"] == pytest.approx(1 - np.prod(units / (units + (49_498 + 65 * 24) / 976)), abs=0.001)
    assert row["time_to_decision"] == pytest.approx(976)
    assert row["due"] == "2026-04-10"


def audit_in_march(log, plan):
    keys = {"columns": {"date": "date"}} if "date" in log else {}
    return lotgate.audit(log, {"plans": {"p": plan}, "input": keys}, as_of="2026-03-01")


WITH_OTHERS = pd.concat([log_of([100], [(300, 19)]), log_of([], [(300, 20)], lot="B").assign(status="running")])
USUAL = TIMED | {"usual_life": 9000}


@pytest.mark.parametrize(
    ("log", "plan", "why"),
    [
        (log_of([100], [(300, 19)]), TIMED, "its group has too little history. Give the plan a usual_life"),
        (log_of([100], [(300, 19)]), TIMED | {"weibull_shape": 2}, "its plan does not assume a constant failure rate"),
        (log_of([100], [(300, 19)]), {"kind": "demonstration", "goal": 9000}, "a demonstration has none"),
        (log_of([], [(9, 40)]), RISKS | {"n": 40, "readpoints": [100, 900]}, "a plan with readpoints has none"),
        (log_of([], [(30, 40)]).assign(status="withdrawn"), RISKS, "none of its units is running"),
        (WITH_OTHERS, USUAL, "its log calls other lots"),
        (log_of([100], [(300, 19)], date="2024-10-01"), USUAL, "no unit is logged as running, and by its date"),
        (log_of([20], [(30, 39)], last_good=[10, None]), RISKS, "the log does not say when"),
        (
            log_of([], [(50, 3), (300, 17)]).assign(status=["withdrawn", "running"]),
            USUAL,
            "too few of its units are left",
        ),
    ],
)
def test_a_lot_with_no_forecast_says_why_in_the_list_and_on_the_page(cli, write, log, plan, why):
    result = audit_in_march(log, plan)
    result.write("report")
    row = records(result.decisions)[0]
    assert row["verdict"] == "continue"
    assert [row[name] for name in FORECAST] == [None] * 3
    assert f"No forecast: {why}" in Path("report/report.html").read_text("utf-8")
    assert f"No forecast: {why}" in cli("explain report A").out


def test_the_terminal_says_why(cli, write):
    write("lot,time,status,count\nA,300,running,20\n", "log.csv")
    write('[plans.p]\nkind = "time_terminated"\nn = 20\nr = 3\nstop_time = 1000\n', "lotgate.toml")
    assert "No forecast: its group has too little history" in cli("audit log.csv --config lotgate.toml").out


@pytest.mark.parametrize(("status", "date"), [("running", "2024-10-01"), ("survived", "2026-02-01")])
def test_a_lot_that_is_called_running_or_is_recent_has_one(status, date):
    log = log_of([], [(300, 20)], date=date).assign(status=status)
    assert audit_in_march(log, USUAL).decisions.accept_chance.notna().all()


def test_a_decided_lot_has_none():
    assert decide(log_of([100], [(1000, 19)]), USUAL)["accept_chance"] is None


@pytest.mark.parametrize("group_size", [1, 4, 6])
def test_sound_young_lots_in_small_groups_are_given_about_their_chance(group_size):
    found = real_tests.forecast_and_end(real_tests.YOUNG, 49_498, 24, 1200, group_size)
    assert found.accept_chance.mean() == pytest.approx(found.passes.mean(), abs=0.08)
    assert found.time_to_decision.median() == pytest.approx(976)


@pytest.mark.parametrize("keys", [{}, {"spares": 2}, {"r": 3}])
def test_the_chance_allows_for_units_that_will_be_lost(keys):
    found = real_tests.forecast_and_end(real_tests.NO_FAILURE | keys, 200_000, 400, 3000, 3000, lost=0.02)
    has_chance = found.accept_chance.notna()
    assert found.passes[has_chance].mean() == pytest.approx(found.accept_chance.mean(), abs=0.03)
    assert not found.passes[~has_chance].any()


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
