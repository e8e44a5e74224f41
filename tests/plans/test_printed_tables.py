"""Every printed cell that agrees with its own formula, by computation. tests/reference/README.md credits them."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

from lotgate import LotgateError, design
from lotgate.stats.wald import wald_failures


def printed(name):
    with (Path(__file__).parents[1] / "reference" / f"{name}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["agrees"] == "yes"]
    assert len(rows) > 40
    return [{key: cell(value) for key, value in row.items()} for row in rows]


def cell(text):
    try:
        value = Fraction(text)
    except ValueError:
        return {"true": True, "false": False, "": None}.get(text, text)
    return int(value) if value.denominator == 1 else float(value)


def risks(row):
    return {"alpha": row["alpha"], "beta": row["beta"], "rule": "handbook"}


def test_plan_codes():
    for row in printed("plan_codes"):
        plan = design("failure_terminated", code=row["code"], theta0=1)
        assert (plan.alpha, plan.r) == (row["alpha"], row["r"])
        assert plan.theta1 == pytest.approx(row["theta1_over_theta0"], abs=0.001), row
        assert plan.acceptability_constant == pytest.approx(row["c_over_theta0"], abs=0.001), row


def test_failure_terminated_from_risks():
    for row in printed("failure_terminated"):
        plan = design("failure_terminated", theta0=1, theta1=row["theta1_over_theta0"], **risks(row))
        assert plan.r == row["r"], row
        assert plan.acceptability_constant == pytest.approx(row["c_over_theta0"], abs=0.001), row


def test_waiting_times():
    for row in printed("waiting_times"):
        plan = design("failure_terminated", r=row["r"], n=row["n"], acceptability_constant=1, early_accept=False)
        assert plan.expected_wait(1) == pytest.approx(row["wait_over_theta"], abs=0.0001), row


def test_time_terminated_codes():
    for row in printed("time_terminated_codes"):
        plan = design("time_terminated", code=row["code"], theta0=1, n=row["n"], replacement=row["replacement"])
        assert plan.r == row["r"]
        assert plan.stop_time == pytest.approx(row["t_over_theta0"], abs=0.001), row


def test_time_terminated_from_risks():
    for row in printed("time_terminated_risks"):
        keys = {"theta0": 1, "theta1": row["theta1_over_theta0"], "stop_time": row["t_over_theta0"], **risks(row)}
        if row["n"]:
            plan = design("time_terminated", replacement=row["replacement"], **keys)
            assert (plan.r, plan.n) == (row["r"], row["n"]), row
        else:
            with pytest.raises(LotgateError, match="exact"):
                design("time_terminated", replacement=row["replacement"], **keys)


def test_proportion_failing():
    p0 = 1e-6
    for row in printed("proportion_failing"):
        plan = design("time_terminated", p0=p0, p1=p0 * row["p1_over_p0"], stop_time=1, **risks(row))
        assert plan.r == row["r"], row
        assert plan.n * p0 == pytest.approx(row["d"], rel=0.005), row


# `agrees` judges only the lines of these rows. Each has one cell that ends in 5 where the formula gives a 9.
MISREAD_NINES = {
    "C-8": {"wald_failures_at_theta0": 2.9},
    "D-7": {"wald_failures_at_s": 4.9},
    "D-12": {"wald_failures_at_s": 13.9},
}


def test_sequential_codes():
    for row in printed("sequential_codes"):
        plan = design("sequential", code=row["code"], theta0=1)
        assert plan.r0 == row["r0"]
        for line in ("h0", "h1", "s"):
            assert getattr(plan, line) == pytest.approx(row[line], rel=0.001, abs=0.00005), row
        row |= MISREAD_NINES.get(row["code"], {})
        expected = [row[f"wald_failures_at_{life}"] for life in ("0", "theta1", "s", "theta0")]
        assert wald_failures(plan.theta1, plan.alpha, plan.beta) == pytest.approx(expected, abs=0.1), row


@pytest.mark.long
def test_nonparametric():
    for row in printed("nonparametric"):
        keys = {key: row[key] for key in ("shape", "target", "q", "c", "confidence")}
        plan = design("nonparametric", goal=1, stop_time=row["t_over_goal"], **keys)
        assert plan.n == row["n"], row
        assert plan.attained_confidence == pytest.approx(row["attained"], abs=0.00005), row
