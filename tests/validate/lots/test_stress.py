"""Acceleration from the conditions of a plan, and from each lot's own."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotgate
from benchmarks.lives import unit_log
from lotgate import LotgateError, design
from tests.support import codes, decide, log_of, offered, records, run, verdicts

USE = {"activation_energy": 0.7, "use_temperature": 55}
HOT = USE | {"test_temperature": 125}
FACTOR = {105: 26.3929, 125: 77.6454, 150: 259.182}
VOLTS = {"voltage_coefficient": 5.5, "use_voltage": 1.2, "test_voltage": 1.6}
DAMP = {"humidity_exponent": 3, "use_humidity": 60, "test_humidity": 85}


def show(stress, **keys):
    return {"kind": "demonstration", "goal_fit": 500, "confidence": 0.6, "stress": stress, **keys}


def listed(**columns):
    return pd.DataFrame({"lot": ["A"], **columns})


@pytest.mark.parametrize(
    ("stress", "factor"),
    [
        (HOT, 77.6454),
        ({"activation_energy": 1.2, "use_temperature": 60, "test_temperature": 100}, 88.2957),
        ({"activation_energy": 0.9, "use_temperature": 30, "test_temperature": 85, **DAMP}, 564.30),
    ],
)
def test_the_worked_factors(stress, factor):
    assert design(**show(stress)).acceleration == pytest.approx(factor, rel=1e-5)


def test_the_worked_fits():
    assert decide(log_of([], [(1000, 231)]), show(HOT))["fit_upper"] == pytest.approx(51.086, abs=1e-3)
    stress = {"activation_energy": 0.65, "use_temperature": 70, "test_temperature": 130, **VOLTS}
    assert decide(log_of([48, 48], [(48, 2998)]), show(stress))["fit_upper"] == pytest.approx(90.68, abs=0.01)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("temperature", 150),
        ("Test Temp (°C)", "150,0"),
        ("Temperature", "150 °C"),
        ("temp_degC", "150C"),
        ("Temp (°F)", 302),
        ("Temp F", 302),
        ("TempF", "3.02E+02"),
        ("Temperature [K]", 423.15),
        ("Temp", "423.15 K"),
    ],
)
def test_a_lots_own_temperature_wins(header, cell):
    lot = decide(log_of([], [(1000, 77)]), show(HOT), listed(**{header: [cell]}))
    assert [lot["acceleration"], lot["total_life"] / 77_000] == pytest.approx([FACTOR[150]] * 2, rel=1e-5)


def test_conditions_come_from_logs_folders_and_the_lots_file_together(write):
    write("Lot,168 h,1000 h,Vdd (mV)\nA,0/77,0/77,1400\n", "logs/oven_temp=150/sheet.csv")
    plan, columns = show(HOT | VOLTS | DAMP), {"temperature": "oven_temp", "voltage": "Vdd (mV)"}
    lot = decide("logs", plan, listed(humidity=["90%"]), columns=columns)
    assert lot["acceleration"] == pytest.approx(FACTOR[150] * np.exp(1.1) * 1.5**3, rel=1e-5)


@pytest.mark.parametrize(
    ("cell", "advice"),
    [(None, "needs its temperature"), (398.15, "kelvin"), ("hot", "cannot be read"), (-300, "cannot be right")],
)
def test_a_lot_without_a_sound_condition_is_invalid(cell, advice):
    log = pd.concat([log_of([], [(1000, 77)], lot) for lot in "AB"])
    result = run(log, show(USE), pd.DataFrame({"lot": ["A", "B"], "temperature": [cell, 125]}).astype(str))
    assert verdicts(result) == {"A": "invalid", "B": "accept"}
    assert advice in result.decisions.reason[0]


def test_conditions_do_not_matter_to_a_plan_without_stress():
    result = run(log_of([], [(1000, 77)], Temp=20), lots=listed(temperature=["hot"], humidity=[0.5]))
    assert (verdicts(result), codes(result), result.decisions.acceleration[0]) == ({"A": "accept"}, set(), 1)


@pytest.mark.parametrize(
    ("readings", "factor"), [([125, 127], FACTOR[125]), ([125, None], FACTOR[125]), ([125, 150], None)]
)
def test_one_lot_has_one_factor(readings, factor):
    lot = decide(log_of([500], [(1000, 76)], Temp=readings), show(USE), columns={"temperature": "Temp"})
    assert lot["acceleration"] == (factor and pytest.approx(factor, rel=1e-5))


def test_each_temperature_may_be_a_lot():
    log = pd.concat([log_of([], [(1000, 77)], Temp=celsius) for celsius in (125, 150)])
    result = run(log, show(USE), columns={"lot": ["lot", "Temp"], "temperature": "Temp"})
    assert result.decisions.acceleration.tolist() == pytest.approx([FACTOR[125], FACTOR[150]], rel=1e-5)


@pytest.mark.parametrize("header", ["Temp", "Oven °C", "Tj", "DegreesC"])
@pytest.mark.parametrize("in_log", [True, False])
def test_an_unused_column_that_shows_a_milder_test_is_a_doubt(header, in_log):
    def audit(celsius, **keys):
        column = {header if in_log else f"Chamber {header}": [celsius]}
        return run(
            log_of([], [(1000, 77)], **column if in_log else {}),
            show(HOT),
            None if in_log else listed(**column),
            **keys,
        )

    assert verdicts(audit(85)) == {"A": "invalid"}
    assert [verdicts(audit(85, **tomllib.loads(line)))["A"] for line in offered(audit(85))] == ["continue", "accept"]
    assert not codes(audit(124.5)) and not codes(audit(150))


def test_a_mapping_that_finds_no_column_is_named():
    assert codes(run(log_of([], [(1000, 77)]), show(HOT), columns={"temperature": "Tmep"})) == {"mapping_unused"}


RISKS = {"theta0": 3e6, "theta1": 1e6, "alpha": 0.1, "beta": 0.1}
PLANS = [
    {"kind": "time_terminated", "stop_time": 1000, **RISKS},
    {"kind": "time_terminated", "stop_time": 1000, "weibull_shape": 1.5, **RISKS},
    {"kind": "time_terminated", "n": 60, **RISKS},
    {"kind": "sequential", "n": 60, "limits": {"shape": "ifr"}, **RISKS},
    {"kind": "failure_terminated", "n": 60, "limits": {"shape": "dfr"}, **RISKS},
    {
        "kind": "nonparametric",
        "shape": "ifr",
        "target": "quantile",
        "q": 0.05,
        "goal": 5e4,
        "stop_time": 1000,
        "c": 2,
        "confidence": 0.9,
    },
    {"kind": "demonstration", "goal": 1e6, "looks": "any", "weibull_shape": 1.2},
    {"kind": "demonstration", "reliability": 0.9, "mission_time": 9e4, "looks": "any", "shape": "ifr"},
]


@pytest.mark.parametrize("plan", PLANS, ids=[f"{n}-{plan['kind']}" for n, plan in enumerate(PLANS)])
def test_the_same_lives_in_use_get_the_same_verdict_in_any_oven(plan):
    plan, rng = plan | {"stress": HOT}, np.random.default_rng(13)
    n = design(**plan).to_dict().get("n", 60)
    in_use = unit_log(1.6e6 * rng.weibull(plan.get("weibull_shape", 1), (150, n)), rng.uniform(3e4, 2e5, 150))
    celsius = rng.choice([105, 125, 150], 150)
    factor = np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))
    ovens = pd.DataFrame({"lot": range(150), "temperature": celsius})
    own = run(in_use.assign(time=in_use.time / factor[in_use.lot]), plan, ovens).decisions
    same = run(in_use.assign(time=in_use.time / design(**plan).acceleration), plan).decisions
    assert own.verdict.tolist() == same.verdict.tolist()
    assert {"accept", "continue"} <= set(own.verdict)
    for name in ("total_life", "mean_lower", "tolerance_lower"):
        np.testing.assert_allclose(own[name], same[name], rtol=1e-6)
    for name in ("decision_time", "time_to_accept"):
        np.testing.assert_allclose(own[name] * own.acceleration, same[name] * same.acceleration, rtol=1e-5)


COUNT = {"kind": "time_terminated", "n": 77, "r": 1, "stop_time": 1000}


def test_a_cooler_lot_must_run_longer(cli, write):
    log = write("lot,time,status,count\nA,1000,S,77\n")
    result = run(log, COUNT | {"stress": HOT}, write("lot,temperature\nA,105\n", "lots.csv"))
    (lot,) = records(result.decisions)
    assert (lot["verdict"], round(lot["time_to_accept"])) == (
        "continue",
        round(1000 * FACTOR[125] / FACTOR[105] - 1000),
    )
    result.write("report")
    for text in (cli("explain report A").out, Path("report/report.html").read_text("utf-8")):
        assert "exp(0.7 ÷ 8.617333e-05 × (1/328.15 − 1/378.15)) = 26.39" in text
        assert "allows no failures within a time of 2,942 on test" in text
    assert cli("verify report").status == 0

    run(log, COUNT | {"stress": HOT}, write("lot,temperature\nA,110\n", "lots.csv")).write("later")
    assert " data" in cli("diff report later").out


@pytest.mark.parametrize(("hours", "verdict"), [(999, "continue"), (1000, "accept")])
def test_a_bare_count_with_no_test_temperature_keeps_its_clock(hours, verdict):
    assert decide(log_of([], [(hours, 77)]), COUNT | {"stress": USE}, listed(temperature=[150]))["verdict"] == verdict


def test_a_test_milder_than_use_draws_a_warning():
    log = log_of([], [(1000, 77)])
    assert codes(run(log, show(USE | {"test_temperature": 25}))) == {"mild_test"}
    assert codes(run(log, show(HOT), listed(temperature=[25]))) == {"mild_test"}


@pytest.mark.parametrize(
    ("plan", "advice"),
    [
        (show(HOT | {"test_temperature": 398}), "test_temperature = 398.*kelvin"),
        (show(HOT | {"use_temperature": 298.15}), "use_temperature.*kelvin"),
        (show(HOT | {"activation_energy": 67.5}), "stress.activation_energy"),
        (show(HOT | DAMP | {"use_humidity": 0.6}), "write 85, not 0.85"),
        (show(HOT | {"test_voltage": 5}), "needs voltage_coefficient and use_voltage"),
        (show(HOT | VOLTS | {"test_voltage": 1600}), "beyond the limits"),
        (show(HOT | {"test_temp": 5}), "nearest is 'test_temperature'"),
        (show({}), "empty"),
        (show(HOT, acceleration=5), "Keep one"),
        (show(HOT, shape="ifr", usual_life=5), "usual_life"),
        (PLANS[0] | {"stress": USE}, "Add stress.test_temperature"),
        (PLANS[5] | {"stress": USE}, "Add stress.test_temperature"),
        (COUNT | {"stress": USE, "replacement": True}, "Add stress.test_temperature"),
    ],
)
def test_refusals(plan, advice):
    with pytest.raises(LotgateError, match=advice):
        lotgate.design(**plan)


def test_the_plan_command_takes_a_stress(cli):
    keys = "--stress.activation-energy 0.7 --stress.use-temperature 55 --stress.test-temperature 125"
    out = cli(f"plan time_terminated --fit1 100 --beta 0.4 --r 1 --stop-time 1000 {keys}").out
    # 9,162,907 h in use, at 77,645 a unit.
    assert design(**tomllib.loads(out.partition("For the config")[2])["plans"]["plan"]).n == 119
