"""Simulated tests as laboratories run them: rival modes, odd inspections, unlike lots and two stresses."""

import json
import tomllib

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lotgate
from benchmarks.fit_coverage import DESIGNS, Design, coverage, fitted, measured, simulated
from lotgate.decide.fitting.advice import config_lines
from lotgate.fit import run_fit
from tests.support import records

ROLES = '[input.columns]\ngroup = "group"\ntemperature = "temperature"\n'
TWO_HEATS = Design(120, stop=600, temperatures=(85, 125))


def joint_log_likelihood(log, laws):
    """Of competing risks, by plain integration over each interval."""

    def chance(mode, low, high):
        other = laws["short" if mode == "wear" else "wear"]
        if not mode:
            return laws["short"].sf(high) * laws["wear"].sf(high)
        shares = np.linspace(*laws[mode].cdf([low, high]), 201)
        return integrate.simpson(other.sf(laws[mode].ppf(shares)), x=shares)

    counts = log.fillna(0).value_counts(["mode", "last_good", "time"])
    return sum(count * np.log(chance(*key)) for key, count in counts.items())


def test_modes_at_readpoints_agree_with_the_joint_likelihood():
    log = simulated(DESIGNS["One of two modes, 300 units, 3 readpoints"], 1)
    rows = {row["mode"]: row for row in records(fitted(log))}
    found = [rows[mode][figure] for mode in ("wear", "short") for figure in ("shape", "scale")]

    def loss(logs):
        wear, short = (stats.weibull_min(shape, scale=scale) for shape, scale in np.exp(logs).reshape(2, 2))
        return -joint_log_likelihood(log, {"wear": wear, "short": short})

    best = optimize.minimize(loss, np.log([2, 1000, 0.8, 1200]), options={"gtol": 1e-2})
    assert found == pytest.approx(np.exp(best.x), rel=3e-3)


def test_a_rival_with_one_failure_still_leaves_a_fit(cli, write):
    log = simulated(DESIGNS["77 units, 4 readpoints"], 1).drop(columns=["group", "temperature"])
    log["mode"] = np.where(log.status == "failed", "wear", "")
    log.loc[log.last_good.idxmax(), "mode"] = "short"
    config = write('input.columns.mode = "mode"', "c.toml")
    whole, wear, short = json.loads(cli("fit --json", write(log.to_csv(index=False)), "--config", config).out)["groups"]
    assert wear["shape"] == pytest.approx(whole["shape"], rel=0.05)
    assert wear["shape_lower"] < wear["shape"] < wear["shape_upper"]
    assert "too few failures" in short["note"]


def test_inspections_that_are_too_far_apart_leave_a_mode_its_estimate_and_no_bounds():
    (row,) = records(measured(Design(3000, readpoints=(700, 1500), has_rival=True), 1))
    assert row["shape"] == pytest.approx(2, abs=0.15)
    assert row["shape_lower"] is None
    assert "Other modes took so many" in row["note"]


def test_a_mode_that_one_inspection_found_gets_no_figures():
    log = simulated(DESIGNS["77 units, 4 readpoints"], 1)
    log["mode"] = np.select([log.status != "failed", (log.time == 700) & (log.index % 2 == 0)], ["", "late"], "other")
    (late,) = records(fitted(log).query("mode == 'late'"))
    assert late["shape"] is None
    assert "no maximum" in late["note"]


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        "One of two modes, 300 units, 3 readpoints",
        "77 units, 4 readpoints, 20% lost",
        "3 lots of 26, readpoints up to a day off",
        "60 units, each inspected once",
        "30 lots of 5, to a time",
        "3 temperatures of 3 lots of 10, 3 readpoints",
    ],
)
def test_the_bounds_and_the_checks_keep_their_levels(name):
    fits = measured(DESIGNS[name], 400, seed=5)
    assert min(coverage(fits).values()) > 0.85
    assert (fits.bend_p <= 0.05).mean() < 0.08
    assert (fits.lots_p <= 0.05).mean() < 0.08


def test_units_that_are_each_inspected_once_show_no_false_bend():
    assert (measured(DESIGNS["60 units, each inspected once"], 40).bend_p <= 0.05).sum() <= 5


def test_a_bend_is_seen_through_readpoints():
    design = Design(300, readpoints=(24, 96, 168, 500, 800, 1000))
    log = simulated(design, 20, shape=np.resize([6, 6, 0.5], 300))
    assert fitted(log).note.str.contains("bend away").all()


def advised(log, config=ROLES, lots=None):
    """Return the one row of the fit, and the lines for the config as a text."""
    fits = run_fit(log, tomllib.loads(config), lots)
    (row,) = fits.table.to_pylist()
    return row, " ".join(line.removeprefix("# ") for line in config_lines(fits))


def test_unlike_lots_are_told_from_like_ones():
    assert (measured(DESIGNS["9 lots of 20, alike"], 40).lots_p <= 0.05).sum() <= 5
    assert (measured(DESIGNS["9 lots of 20, whose scales differ by 40%"], 40).lots_p <= 0.05).sum() >= 36


def test_one_lot_at_each_of_two_temperatures_leaves_nothing_to_compare():
    assert measured(TWO_HEATS._replace(lots=2, lot_spread=0.4), 3).lots_p.isna().all()


def test_unlike_lots_get_a_note_and_no_line():
    row, lines = advised(simulated(TWO_HEATS._replace(lots=8, lot_spread=0.8), 1))
    assert "lots differ in life" in row["note"]
    assert "its lots differ in life" in lines
    assert "=" not in lines


def with_volts(cool, hot):
    log = simulated(TWO_HEATS._replace(lots=2), 1)
    return log.assign(voltage=np.where(log.temperature == 85, cool, hot))


@pytest.mark.parametrize(("cool", "hot"), [(3, 5), (5, 3), (1.2, 1.25), (np.nan, 5)])
def test_a_voltage_that_moves_with_the_temperature_leaves_no_bound_and_no_line(cool, hot):
    row, lines = advised(with_volts(cool, hot), ROLES + 'voltage = "voltage"')
    assert "voltage changes with the temperature" in row["note"]
    assert (row["activation_energy_lower"], row["b10_lower"]) == (None, None)
    assert "=" not in lines


def test_a_voltage_in_the_lots_file_is_seen_too():
    log = with_volts(3, 5)
    _, lines = advised(log.drop(columns="voltage"), lots=log[["lot", "voltage"]].drop_duplicates())
    assert "its voltage changes with the temperature" in lines


def test_one_voltage_throughout_bars_nothing():
    _, lines = advised(with_volts(3.3, 3.3), ROLES + 'voltage = "voltage"')
    assert "stress.activation_energy = " in lines


@pytest.mark.parametrize("header", ["voltage", "Current (mA)", "I (A)", "Load", "power_W", "RPM", "Vibration Grms"])
def test_an_unused_stress_that_moves_with_the_temperature_is_named_and_bars_every_line(header):
    row, lines = advised(with_volts(100, 400).rename(columns={"voltage": header}))
    assert f"{header!r} changes with the temperature" in row["note"]
    assert row["activation_energy_lower"] is None
    assert "unused column" in lines
    assert "=" not in lines


def test_an_unused_stress_in_the_lots_file_is_seen_with_units_in_its_cells():
    log = with_volts(1, 4)
    lots = log[["lot"]].assign(Pressure=log.voltage.astype(str) + " bar").drop_duplicates()
    _, lines = advised(log.drop(columns="voltage"), lots=lots)
    assert "'Pressure'" in lines
    assert "=" not in lines


@pytest.mark.parametrize(("header", "hot"), [("Current (mA)", 100), ("voltage", 100), ("Leakage current", 400)])
def test_a_steady_stress_or_a_measurement_bars_nothing(header, hot):
    _, lines = advised(with_volts(100, hot).rename(columns={"voltage": header}))
    assert "stress.activation_energy = " in lines


def test_two_unused_voltages_at_one_temperature_bar_the_shape():
    row, lines = advised(with_volts(3, 5).assign(temperature=125))
    assert "'voltage' shows more than one voltage" in row["note"]
    assert "=" not in lines


def test_a_column_of_volts_with_no_role_bars_the_energy_until_it_is_answered():
    _, unanswered = advised(with_volts(3, 5))
    _, answered = advised(with_volts(3, 5), f'[input]\nignore = ["voltage"]\n{ROLES}')
    assert "activation_energy =" not in unanswered
    assert "activation_energy =" in answered


def test_a_voltage_that_the_plan_allows_for_gives_the_true_energy():
    log = with_volts(3, 5)
    log["time"] /= np.exp(0.4 * (log.voltage - 3))
    stress = {"activation_energy": 1, "use_temperature": 55, "voltage_coefficient": 0.4, "use_voltage": 3}
    config = {"plans": {"p": {"kind": "demonstration", "goal": 1, "stress": stress}}}
    config["input"] = {"columns": {"temperature": "temperature", "voltage": "voltage"}}
    (row,) = records(lotgate.fit(log.drop(columns="group"), config))
    assert row["activation_energy_lower"] < 0.7 < row["activation_energy_upper"] < 0.9
