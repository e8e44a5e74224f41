"""The mean life and the FIT that a fixed test shows, against the χ² formula of the makers' reliability reports."""

import json
import tomllib

import pytest
from scipy import stats

import lotgate
from tests.support import decide, log_of

OVEN = "--stress.activation-energy 0.7 --stress.use-temperature 55 --stress.test-temperature 125"
OVEN_FACTOR = 77.6454
BY_TOTAL_LIFE = '[plans.p]\nkind = "time_terminated"\ntotal_life = 1000\nconfidence = 0.9\n'


def first_sentence(done):
    return " ".join(done.out.split("\n", 1)[1].split()).split(". ")[0]


@pytest.mark.parametrize(("failures", "confidence"), [(0, 0.6), (1, 0.6), (7, 0.9)])
def test_a_total_life_shows_the_chi_square_limit(failures, confidence):
    plan = lotgate.design("time_terminated", total_life=1e6, confidence=confidence, c=failures)
    mean_life = 2e6 / stats.chi2.ppf(confidence, 2 * failures + 2)
    assert plan.theta1 == pytest.approx(mean_life)
    assert plan.fit1 == pytest.approx(1e9 / mean_life)
    assert plan.true_beta == pytest.approx(1 - confidence)


def test_the_answer_comes_first_and_is_rounded_towards_caution(cli):
    done = cli("plan time_terminated --total-life 1e6 --confidence 0.6 --c 1")
    assert "shows a mean life of at least 494,483, which is at most 2,023 FIT, with 60%" in first_sentence(done)


def test_a_stress_leads_with_the_fit(cli):
    command = f"plan time_terminated --n 231 --stop-time 1000 --confidence 0.6 {OVEN}"
    assert first_sentence(cli(command)).startswith("With no failure, this test shows at most 51.09 FIT in use")
    fit = 1e9 * stats.chi2.ppf(0.6, 2) / (2 * 231_000 * OVEN_FACTOR)
    assert json.loads(cli(f"{command} --json").out)["plan"]["fit1"] == pytest.approx(fit, rel=1e-5)


def test_a_total_life_beside_a_stress_is_said_to_be_in_use(cli):
    done = cli(f"plan time_terminated --total-life 231000 --confidence 0.6 {OVEN}")
    assert "If 231000 is the life on test, give total_life = 179360" in " ".join(done.out.split())


@pytest.mark.parametrize(("unit", "hours"), [("d", 24), ("cycles", None)])
def test_the_fit_follows_the_unit_of_time(cli, write, unit, hours):
    config = write(f'input.time_unit = "{unit}"\n{BY_TOTAL_LIFE}', "c.toml")
    fit = json.loads(cli("plan --json --config", config).out)["p"].get("fit1")
    assert fit == (hours and pytest.approx(1e9 * 2.302585 / (1000 * hours)))


def test_a_weibull_shape_shows_no_fit(cli):
    done = cli("plan time_terminated --n 20 --stop-time 1000 --confidence 0.9 --weibull-shape 2")
    assert "a mean life of at least 2,611" in first_sentence(done)  # 1000·Γ(1.5)·√(20/ln 10)
    assert "FIT" not in done.out


@pytest.mark.parametrize(
    ("log", "verdict"),
    [(log_of([], [(100, 10)]), "accept"), (log_of([], [(99, 10)]), "continue"), (log_of([5], [(200, 9)]), "reject")],
)
def test_the_plan_judges_lots(log, verdict):
    assert decide(log, tomllib.loads(BY_TOTAL_LIFE)["plans"]["p"])["verdict"] == verdict
