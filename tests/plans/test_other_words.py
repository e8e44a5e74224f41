"""Plans by reliability, in total life, in FIT, and from a contract's table."""

import json
import math
import re

import pandas as pd
import pytest
from scipy import stats

import lotgate
from lotgate import LotgateError, design
from tests.support import decide, log_of, run


def mission(reliability, confidence, c=0, **keys):
    return {
        "kind": "time_terminated",
        "reliability": reliability,
        "confidence": confidence,
        "c": c,
        "mission_time": 500,
        **keys,
    }


@pytest.mark.parametrize(
    ("keys", "n"),
    [
        (mission(0.999, 0.95), 2995),
        (mission(0.999, 0.95, stop_time=1500), 999),
        (mission(0.95, 0.95, stop_time=1000, weibull_shape=2), 15),
        (mission(0.9, 0.9), 22),
        (mission(0.95, 0.9, c=1), 77),
        (mission(0.5, 0.75), 2),
        (mission(0.9, 0.9, acceleration=10), 22),
        (mission(0.95, 0.95, stop_time=100, weibull_shape=2, acceleration=10), 15),
    ],
)
def test_the_units_that_a_reliability_needs(keys, n):
    plan = design(**keys)
    assert (plan.n, plan.r) == (n, keys["c"] + 1)
    assert plan.stop_time == keys.get("stop_time", 500 / keys.get("acceleration", 1))
    assert plan.true_beta <= 1 - keys["confidence"] + 1e-12
    assert decide(log_of([1] * keys["c"], [(plan.stop_time, n - keys["c"])]), keys)["verdict"] == "accept"
    assert decide(log_of([1] * plan.r, [(plan.stop_time, n - plan.r)]), keys)["verdict"] == "reject"


@pytest.mark.parametrize("shape", [1, 2.5])
def test_given_the_units_it_finds_the_length(shape):
    plan = design(**mission(0.95, 0.9, c=1, n=20, weibull_shape=shape))
    assert stats.binom.cdf(1, 20, 1 - 0.95 ** ((plan.stop_time / 500) ** shape)) == pytest.approx(0.1)


@pytest.mark.parametrize("size", [{}, {"n": 20}])
def test_with_replacement_it_is_a_total_life(size):
    plan = design(**mission(0.85, 0.9, c=2, replacement=True, **size))
    assert plan.total_life == pytest.approx(16374.46, abs=0.01)
    assert (plan.n, round(plan.stop_time)) == ((20, 819) if size else (33, 500))


def test_a_success_run_needs_units_that_were_new():
    log = log_of([], [(700, 22)], start=200)
    readings = ({}, {"start_is": "age"}, {"start_is": "clock"})
    assert [decide(log, mission(0.9, 0.9), **keys)["verdict"] for keys in readings] == ["invalid", "invalid", "accept"]


def test_the_trade_between_units_length_and_failures(cli):
    out = cli("plan time_terminated --reliability 0.95 --confidence 0.9 --mission-time 1000").out
    assert "assumes no law of life" in out
    rows = [line.split() for line in out.partition("Units needed")[2].splitlines()[2:6]]
    assert rows[0] == ["1000", "45", "77", "105", "132"]
    assert rows[3][:2] == ["3000", "15"]


def test_a_demonstration_by_reliability_is_one_of_a_quantile():
    keys = {"kind": "demonstration", "reliability": 0.95, "mission_time": 500, "confidence": 0.9, "shape": "ifr"}
    plan = design(**keys)
    assert (plan.goal, plan.target, plan.q) == (500, "quantile", 0.05)
    assert [decide(log_of([], [(500, n)]), keys)["verdict"] for n in (44, 45)] == ["continue", "accept"]


def test_fixed_tests_in_total_life():
    plan = design("time_terminated", theta0=3000, theta1=2500, alpha=0.2, beta=0.2)
    assert (plan.r, round(plan.total_life, 2)) == (86, 234229.80)
    assert plan.true_alpha <= 0.2 and plan.true_beta == pytest.approx(0.2)
    assert "n" not in plan.to_dict() and "stop_time" not in plan.to_dict()
    assert design("time_terminated", theta1=100_000, beta=0.4, r=1).total_life == pytest.approx(91629.07, abs=0.01)


FIT = {"kind": "demonstration", "goal_fit": 100, "confidence": 0.6}


def test_fit_stands_for_a_mean_life():
    for kind in ("failure_terminated", "time_terminated", "sequential"):
        by_fit = design(kind, fit0=25, fit1=100, alpha=0.1, beta=0.1).to_dict()
        assert by_fit == design(kind, theta0=4e7, theta1=1e7, alpha=0.1, beta=0.1).to_dict() | {"fit0": 25, "fit1": 100}
    # At 60%, no failure takes 0.9163 mean lives.
    assert [decide(log_of([], [(1000, n)]), FIT)["verdict"] for n in (9162, 9163)] == ["continue", "accept"]


@pytest.mark.parametrize(("unit", "length"), [("min", 60_000), ("d", 1000 / 24)])
def test_fit_follows_the_unit_of_the_plans(unit, length):
    assert [decide(log_of([], [(length, n)]), FIT, time_unit=unit)["verdict"] for n in (9162, 9163)] == [
        "continue",
        "accept",
    ]


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("time", {"time_unit": "cycles"}),
        ("time", {"time_unit": "km"}),
        ("Cycles", {}),
        ("Time (min)", {}),
        ("Time (shots)", {}),
    ],
)
def test_fit_is_refused_where_life_may_not_be_hours(header, keys):
    with pytest.raises(LotgateError, match=r"plans\.p.*goal_fit counts failures in 10⁹ hours"):
        run(pd.DataFrame({"lot": ["A"], header: 1e6, "status": "S"}), FIT, **keys)


def test_a_table_in_multiples_of_theta1():
    printed = {"accept_at": [3.75, 5.4, 7.05], "reject_at": [-1, 0.57, 7.05], "table_unit": "theta1"}
    plan = design("sequential", theta1=200, theta0=600, **printed)
    plain = design("sequential", theta1=200, theta0=600, accept_at=[750, 1080, 1410], reject_at=[-1, 114, 1410])
    assert plan.accept_at == pytest.approx(plain.accept_at) and plan.reject_at == pytest.approx(plain.reject_at)
    assert (plan.true_alpha, plan.true_beta) == pytest.approx((plain.true_alpha, plain.true_beta))
    assert design("time_terminated", fit1=1000, r=3, total_life=5.4, table_unit="theta1").total_life == 5.4e6


def test_a_scaled_table_is_scaled_once_in_a_stored_report(cli, write):
    plan = {"kind": "time_terminated", "theta1": 100, "r": 2, "total_life": 3, "table_unit": "theta1"}
    lotgate.audit(write("lot,time,status\nA,299,S\nB,300,S\n"), {"plans": {"p": plan}}).write("report")
    assert cli("verify report").status == 0
    assert "The plan accepts at 300" in cli("explain report A").out


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        (FIT | {"goal": 5}, "goal_fit conflicts with goal"),
        (FIT | {"target": "quantile", "q": 0.1}, "stands for a mean life"),
        ({"kind": "sequential", "fit0": 100, "fit1": 25, "alpha": 0.1, "beta": 0.1}, "fit0.*below fit1"),
        ({"kind": "time_terminated", "r": 3, "total_life": 5, "table_unit": "theta1"}, "Add theta1"),
        (mission(0.9, 0.9, table_unit="theta1"), "table_unit"),
        (mission(0.9, 0.9, n=5, stop_time=900), "remove (n|stop_time)"),
        (mission(95, 0.9), "reliability = 95"),
        (mission(0.9, 0.9, c=4, n=3), "Raise n"),
        ({"kind": "demonstration", "reliability": 0.9, "mission_time": 5, "q": 0.5}, "remove q"),
        ({"kind": "demonstration", "reliability": 0.9}, "add mission_time"),
    ],
)
def test_refusals(keys, advice):
    with pytest.raises(LotgateError, match=advice):
        design(**keys)


def test_compare_takes_fit_and_merges_equal_rows(cli):
    command = "plan compare --fit0 1000 --fit1 3000 --alpha 0.05 --beta 0.1 --replacement"
    labels = re.findall(r"(?m)^  (\S.*?)  +24 ", cli(command).out)
    assert labels == ["failure-term., time-term.", "sequential handbook", "sequential exact", "sequential capped"]
    plans = json.loads(cli(command, "--json").out)
    assert len(plans) == 7
    assert math.isclose(plans["sequential capped"]["longest_life"], 1.25 * 11.771 * 1e9 / 3000, rel_tol=1e-4)
