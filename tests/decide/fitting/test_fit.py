"""Fits, against Lawless's worked values, SciPy, a plain likelihood and simulation. All the logs are simulated."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lotgate
from benchmarks.fit_coverage import DESIGNS, Design, coverage, fitted, simulated
from tests.support import HOSTILE, codes, log_of, records, run

LAWLESS = log_of([50, 75, 125, 250, 300], [(300, 5)])
HOT = Design(90, stop=300, temperatures=(85, 105, 125))


def one(log, config=None):
    (row,) = records(lotgate.fit(log, config))
    return row


def by_scipy(**data):
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(**data), 1.5, floc=0, scale=800)
    return pytest.approx((shape, scale), rel=2e-4)


def test_the_worked_values():
    row = one(LAWLESS)
    assert (row["group"], row["units"], row["failures"]) == ("all", 10, 5)
    assert [row[name] for name in ("shape", "b10", "b10_lower")] == pytest.approx([1.3508, 75.27, 10.851], rel=3e-4)
    assert one(LAWLESS, {"limits": {"confidence": 0.99}})["b10_lower"] < 1


@pytest.mark.parametrize("name", ["10 units, to failure 5", "100 units, to a time", "77 units, 4 readpoints"])
def test_each_group_agrees_with_scipy(name):
    log = simulated(DESIGNS[name], 4)
    for row, (_, own) in zip(records(fitted(log)), log.groupby("group"), strict=True):
        failed = own[own.status == "failed"]
        kind = {"interval": failed[["last_good", "time"]]} if "last_good" in own else {"uncensored": failed.time}
        assert (row["shape"], row["scale"]) == by_scipy(right=own.time[own.status != "failed"], **kind)


def plain_likelihood(log, log_scale, shape, energy=0.0):
    kelvin = log.temperature + 273.15
    law = stats.weibull_min(shape, scale=np.exp(log_scale + energy / 8.617333262e-5 * (1 / kelvin - 1 / 358.15)))
    each = np.where(log.status == "failed", law.logpdf(log.time), law.logsf(log.time))
    return (each - law.logsf(log.get("start", 0))).sum()


def greatest(function, start):
    found = optimize.minimize(lambda at: -function(*at), start, method="Nelder-Mead", options={"xatol": 1e-6})
    return found.x, -found.fun


def test_the_energy_and_its_bounds_agree_with_a_plain_likelihood():
    log = simulated(HOT, 1)
    (row,) = records(fitted(log))
    (log_scale, *rest), top = greatest(lambda *at: plain_likelihood(log, *at), [7, 2, 0.7])
    assert [row["scale"], row["shape"], row["activation_energy"]] == pytest.approx([np.exp(log_scale), *rest], 1e-4)
    for side in ("lower", "upper"):
        energy = row[f"activation_energy_{side}"]
        _, held = greatest(lambda *at, energy=energy: plain_likelihood(log, *at, energy), [7, 2])
        assert 2 * (top - held) == pytest.approx(stats.chi2.ppf(0.8, 1), abs=0.01)


def test_late_entry_counts_only_the_ages_that_were_watched():
    log = simulated(Design(300, stop=1200), 1).assign(start=np.random.default_rng(1).uniform(0, 700, 300))
    log = log[log.time > log.start].drop(columns="group")
    (log_scale, shape), _ = greatest(lambda *at: plain_likelihood(log, *at), [7, 2])
    row = one(log, {"input": {"start_is": "age"}})
    assert [row["scale"], row["shape"]] == pytest.approx([np.exp(log_scale), shape], 1e-4)
    with pytest.warns(UserWarning, match="start_is"):
        assert one(log)["shape"] is None


def test_other_modes_count_as_withdrawals():
    random = np.random.default_rng(2)
    lives = np.array([900 * random.weibull(4, 80), 2000 * random.weibull(0.8, 80), np.full(80, 1000)])
    time, cause = lives.min(axis=0), lives.argmin(axis=0)
    log = pd.DataFrame({"time": time, "status": np.where(cause < 2, "failed", "survived")})
    log["cause"] = np.array(["wear", "short", ""])[cause]
    rows = {row["mode"]: row for row in records(lotgate.fit(log, {"input": {"columns": {"mode": "cause"}}}))}
    for mode, is_it in ((None, cause < 2), ("wear", cause == 0), ("short", cause == 1)):
        assert (rows[mode]["shape"], rows[mode]["scale"]) == by_scipy(uncensored=time[is_it], right=time[~is_it])


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    ["10 units, to failure 5", "20 units, to a time", "20 units, 4 readpoints", "3 temperatures of 6 units, to a time"],
)
def test_the_bounds_hold_with_few_failures(name):
    fits = fitted(simulated(DESIGNS[name], 600, seed=3))
    assert fits.shape_lower.notna().mean() > 0.6
    assert all(0.86 < share < 0.995 for share in coverage(fits).values()), coverage(fits)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (log_of([], [(500, 20)]), "too few failures"),
        (log_of([10, 200], [(500, 20)]), "too few failures"),
        (log_of([500, 500, 500], [(400, 20)]), "no maximum"),
        (log_of([500] * 6, [(500, 20)], last_good=[0] * 6 + [None]), "no maximum"),
    ],
)
def test_data_that_cannot_settle_a_law_get_a_cause_and_no_number(cli, write, log, cause):
    row = one(log)
    assert cause in row["note"]
    assert {row[name] for name in ("shape", "shape_lower", "scale", "b10", "b10_lower")} == {None}
    done = cli("fit", write(log.to_csv(index=False)))
    assert cause in " ".join(done.out.split())
    assert "weibull_shape" not in done.out


@pytest.mark.parametrize(
    ("text", "config"),
    [
        ("lot,units,failures,total_life\nA,20,5,9000\n", ""),
        ("socket,time,status\n1,10,failed\n1,50,failed\n1,70,failed\n1,90,survived\n", "[input]\nreplacement = true"),
    ],
)
def test_a_layout_with_no_ages_is_refused(cli, write, text, config):
    done = cli("fit", write(text), "--config", write(config, "c.toml"))
    assert done.status == 2
    assert "needs the age of each unit" in " ".join(done.err.split())


def test_an_invalid_lot_is_left_out_and_named(cli, write):
    text = LAWLESS.to_csv(index=False) + "B,-4,failed,1\nB,9,failed,1\n"
    done = cli("fit --json", write(text))
    (row,) = json.loads(done.out)["groups"]
    assert (done.status, row["failures"], row["left_out"]) == (1, 5, 1)
    assert cli("fit", write("lot,time,status\nB,-4,failed\n")).status == 1


def share_noted(log, words):
    return fitted(log).note.fillna("").str.contains(words).mean()


def test_a_bend_is_noted_where_there_is_one():
    log = simulated(Design(200, stop=1200), 40, shape=5)
    assert share_noted(log, "bend") <= 0.05
    early = log.index % 5 == 0
    log.loc[early, "time"], log.loc[early, "status"] = np.random.default_rng(0).exponential(30, early.sum()), "failed"
    assert share_noted(log, "bend") > 0.95


def test_unlike_shapes_are_noted_where_they_are():
    design = HOT._replace(stop=2000)
    assert share_noted(simulated(design, 40), "differs") <= 0.05
    assert share_noted(simulated(design, 40, shape=np.resize([4, 2, 1], 90)), "differs") > 0.9


@pytest.mark.parametrize(("stop", "side"), [(400, "lower"), (50, "upper")])
def test_the_lines_to_paste_hold_the_cautious_bound(cli, write, stop, side):
    plan = '[plans.p]\nkind = "time_terminated"\nreliability = 0.9\nmission_time = 100\nconfidence = 0.9\n'
    plan += f"stop_time = {stop}\n"
    done = json.loads(cli("fit --json", write(LAWLESS.to_csv(index=False)), "--config", write(plan, "c.toml")).out)
    pasted = tomllib.loads(plan + "\n".join(done["config"]))["plans"]["p"]
    bound = done["groups"][0][f"shape_{side}"]
    assert 0 <= (pasted["weibull_shape"] - bound) * (1 if side == "upper" else -1) < 0.01
    other = done["groups"][0]["shape"]
    assert lotgate.design(**pasted).n > lotgate.design(**pasted | {"weibull_shape": other}).n


def test_the_page_has_both_plots_and_keeps_names_as_text(cli, write):
    log = simulated(HOT, 2).replace({"G00000": HOSTILE[0], "G00001": HOSTILE[2]})
    config = write('[input.columns]\ngroup = "group"\ntemperature = "temperature"\n', "c.toml")
    assert "stress.activation_energy = 0." in cli("fit", write(log.to_csv(index=False)), "--config", config).out
    page = Path("fit-report/fit.html").read_text(encoding="utf-8")
    assert re.findall('alt="(.)', page) == list("PAPA")
    assert "<script" not in page
    assert "'=cmd" in Path("fit-report/fit.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("assumed", "is_warned"), [(2, False), (1.9, False), (4, True), (1.1, True)])
def test_an_audit_warns_of_a_contradicted_shape_and_keeps_its_plan(assumed, is_warned):
    log = simulated(Design(20, stop=600), 30).drop(columns=["group", "temperature"])
    plan = {"kind": "time_terminated", "n": 20, "r": 7, "stop_time": 600, "weibull_shape": assumed}
    result = run(log, plan)
    assert ("shape_contradicted" in codes(result)) == is_warned
    failures = (log.status == "failed").groupby(log.lot).sum()
    assert list(result.decisions.verdict) == list(np.where(failures < 7, "accept", "reject"))


def test_heat_that_lengthens_life_earns_no_credit(cli, write):
    log = simulated(HOT, 1)
    text = log.assign(temperature=210 - log.temperature).to_csv(index=False)
    done = cli("fit", write(text), "--config", write('input.columns.temperature = "temperature"', "c.toml"))
    assert "give a hot test no credit" in done.out
    assert "activation_energy =" not in done.out
