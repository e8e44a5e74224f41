"""The lines that `fit` offers: they can be pasted, and they keep the consumer's risk. All the logs are simulated."""

import json
import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lotgate
from benchmarks.fit_coverage import Design, simulated
from lotgate.decide.fitting.advice import config_lines
from lotgate.fit import run_fit
from lotgate.plans.cautious import LEAST_MARGIN, cautious_shape
from lotgate.plans.kinds import resolve
from tests.support import log_of, run

LAWLESS = log_of([50, 75, 125, 250, 300], [(300, 5)])
"""Its bounds on the shape are about 0.6 and 2."""
OVEN = simulated(Design(60, stop=300, temperatures=(85, 105, 125)), 1, seed=1).drop(columns="group")
HEAT_ROLE = {"input": {"columns": {"temperature": "temperature"}}}
MEAN_LIFE = {"kind": "time_terminated", "theta1": 1000, "beta": 0.1}
MISSION = '[plans.p]\nkind = "time_terminated"\nreliability = 0.95\nmission_time = 25000\nconfidence = 0.9\n'


def pasted(config, lines):
    """Do as the comments say: put each line under the header that was last named, in place of one with its key."""
    for line in lines:
        if named := re.match(r"# Under (\[.*\]), ", line):
            header = named[1]
        elif line and not line.startswith("#"):
            before, _, after = config.partition(f"{header}\n")
            section, bracket, rest = after.partition("\n[")
            section = re.sub(rf"(?m)^{re.escape(line.split(' = ')[0])} = .*$", "", section)
            config = f"{before}{header}\n{line}\n{section}{bracket}{rest}"
    return config


def offered(log, config):
    return config_lines(run_fit(log, config, None))


def words_of(lines):
    return " ".join(line.removeprefix("# ") for line in lines)


def choose(table, lower, upper):
    return cautious_shape(lambda shape: resolve(table | {"weibull_shape": shape}), lower, upper)


def worst_risk(plan, lower, upper):
    """The chance that a lot with a mean life of 1,000 passes a count of failures, at its worst over the shapes."""
    shares = [
        stats.weibull_min.cdf(plan.stop_time, shape, scale=1000 / math.gamma(1 + 1 / shape))
        for shape in np.linspace(lower, upper, 30)
    ]
    return stats.binom.cdf(plan.r - 1, plan.n, min(shares))


@pytest.mark.parametrize(("lower", "upper"), [(0.6, 2), (0.8, 1.3), (1, 3)])
@pytest.mark.parametrize(
    "keys",
    [{"r": 3, "stop_time": stop} for stop in (300, 1000, 1200, 1530, 3000)]
    + [{"r": 1, "n": 3}, {"r": 2, "n": 30}, {"theta0": 3000, "alpha": 0.05, "stop_time": 800}],
)
def test_the_chosen_shape_keeps_the_risk_at_every_shape_between_the_bounds(keys, lower, upper):
    choice = choose(MEAN_LIFE | keys, lower, upper)
    assert choice.margin >= LEAST_MARGIN
    assert worst_risk(choice.plan.constants, lower, upper) <= 0.1001


def test_neither_bound_may_be_the_cautious_shape():
    table = MEAN_LIFE | {"r": 30, "stop_time": 1530}
    assert choose(table, 0.5, 2).shape == pytest.approx(1, abs=0.02)
    for bound in (0.5, 2):
        assert worst_risk(resolve(table | {"weibull_shape": bound}).constants, 0.5, 2) > 0.15


def test_the_plan_with_more_units_may_be_the_rash_one():
    table = MEAN_LIFE | {"theta0": 3000, "alpha": 0.05, "stop_time": 800}
    rash, cautious = resolve(table | {"weibull_shape": 1}).constants, choose(table, 1, 3).plan.constants
    assert rash.n > cautious.n
    assert worst_risk(rash, 1, 3) > 0.5


@pytest.mark.parametrize("true_shape", [1.2, 2])
def test_a_sequential_plan_keeps_its_risk_under_the_chosen_shape(true_shape):
    table = {"kind": "sequential", "theta0": 2000, "theta1": 1000, "alpha": 0.1, "beta": 0.1, "n": 80}
    choice = choose(table, 1.2, 2)
    assert choice.margin >= LEAST_MARGIN
    lives = 1000 / math.gamma(1 + 1 / true_shape) * np.random.default_rng(0).weibull(true_shape, 80 * 500)
    log = pd.DataFrame({"lot": np.arange(len(lives)) // 80, "time": lives, "status": "failed"})
    assert (run(log, table | {"weibull_shape": choice.shape}).decisions.verdict == "accept").mean() < 0.135


@pytest.mark.parametrize(
    "stress",
    [
        "stress.activation_energy = 1.0\nstress.use_temperature = 55\nstress.test_temperature = 125\n",
        "stress = { activation_energy = 1.0, use_temperature = 55, test_temperature = 125 }\n",
        "weibull_shape = 2\n[plans.p.stress]\nactivation_energy = 1.0\nuse_temperature = 55\ntest_temperature = 125\n",
    ],
)
def test_both_lines_together_give_the_largest_test_of_the_four_corners(write, stress):
    """At the plan's own 1.0 eV the test outlasts the mission. At the advised energy it does not."""
    config = f'input.columns.temperature = "temperature"\n{MISSION}stop_time = 200\n{stress}'
    fits = run_fit(OVEN, write(config, "c.toml"), None)
    plan = tomllib.loads(pasted(config, config_lines(fits)))["plans"]["p"]
    (row,) = fits.table.to_pylist()

    def units_needed(shape, energy):
        missions = 200 * math.exp(energy / 8.617333e-5 * (1 / 328.15 - 1 / 398.15)) / 25000
        return math.log(0.1) / math.log(0.95) / missions**shape

    sides = ("lower", "upper")
    most = max(units_needed(row[f"shape_{a}"], row[f"activation_energy_{b}"]) for a in sides for b in sides)
    assert most <= lotgate.design(**plan).n <= 1.05 * most
    assert plan["weibull_shape"] >= row["shape_upper"]


def test_a_test_that_is_cooler_than_use_gets_the_upper_energy():
    stress = {"activation_energy": 0.1, "use_temperature": 130, "test_temperature": 125}
    fits = run_fit(OVEN, HEAT_ROLE | {"plans": {"p": {"kind": "demonstration", "goal": 10, "stress": stress}}}, None)
    advised = tomllib.loads("\n".join(config_lines(fits)))["stress"]["activation_energy"]
    assert advised >= fits.table["activation_energy_upper"][0].as_py()


@pytest.mark.parametrize(
    ("plan", "why"),
    [
        ({"kind": "time_terminated", "r": 2, "total_life": 9000, "n": 10}, "what total_life means"),
        (
            {"kind": "nonparametric", "shape": "ifr", "target": "mean", "goal": 100}
            | {"stop_time": 300, "c": 1, "confidence": 0.9},
            "nonparametric plan takes none",
        ),
        ({"kind": "demonstration", "goal": 100}, "Give the plan its n"),
        ({"kind": "demonstration", "goal": 100, "n": 10, "shape": "ifr"}, "cannot be designed"),
        ({"kind": "demonstration", "reliability": 0.7, "mission_time": 100, "n": 10}, "no one shape keeps"),
    ],
)
def test_a_plan_that_can_take_no_shape_is_told_why(plan, why):
    lines = offered(LAWLESS, {"plans": {"p": plan}})
    assert why in words_of(lines)
    assert tomllib.loads("\n".join(lines)) == {}


def test_a_plan_with_no_stress_is_offered_the_energy_only_as_a_comment():
    config = HEAT_ROLE | tomllib.loads(MISSION)
    lines = offered(OVEN, config)
    assert list(tomllib.loads("\n".join(lines))) == ["weibull_shape"]
    assert any(line.startswith("# stress.activation_energy = 0.") for line in lines)


def test_groups_that_share_a_plan_get_one_line_that_serves_them_all():
    log = simulated(Design(50, last_failure=20), 3, seed=1).drop(columns="temperature")
    config = {"input": {"columns": {"group": "group"}}, **tomllib.loads(f"{MISSION}stop_time = 20000")}
    fits = run_fit(log, config, None)
    advised = tomllib.loads("\n".join(config_lines(fits)))["weibull_shape"]
    assert advised == pytest.approx(max(fits.table["shape_upper"].to_pylist()), abs=0.01)


def test_the_nightly_example_takes_its_lines_and_tells_of_its_excluded_failure(cli):
    cli("init . --example nightly")
    ledger = Path("ledger.db").read_bytes()
    inputs = "logs --config lotgate.toml --lots lots.csv"
    done = json.loads(cli(f"fit {inputs} --json").out)
    assert "The ledger has 1 excluded failure, in FAN-106" in done["ledger"]
    assert "in FAN-106" in Path("fit-report/fit.html").read_text(encoding="utf-8")
    with pytest.warns(UserWarning, match="1 excluded failure"):
        lotgate.fit("logs", "lotgate.toml", "lots.csv")
    assert Path("ledger.db").read_bytes() == ledger

    config = Path("lotgate.toml")
    config.write_text(pasted(config.read_text(encoding="utf-8"), done["config"]), encoding="utf-8")
    assert "weibull_shape" in tomllib.loads(config.read_text(encoding="utf-8"))["plans"]["fan"]
    with Path("logs/life_test.csv").open("a", encoding="utf-8") as log:
        log.writelines(f"FAN-200,200-{unit},240,PASS,,1\n" for unit in range(24))
    assert cli(f"audit {inputs} --fail-on none").status == 0
    told = " ".join(cli("explain audit-report FAN-200").out.split())
    assert "FAN-200: accept" in told
    assert "no law of life" in told
    assert "The verdict does not rest on the Weibull shape" in told
    assert "Life is Weibull" not in told


def test_a_ledger_that_is_not_there_stops_no_fit_and_is_not_made(cli, write):
    done = cli("fit", write(LAWLESS.to_csv(index=False)), "--config", write('ledger.url = "gone.db"', "c.toml"))
    assert done.status == 0
    assert "The ledger could not be asked" in " ".join(done.out.split())
    assert not Path("gone.db").exists()
