"""Lots taken together: the pooled figure, the check that they are alike, and the trend."""

import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lotgate
from benchmarks import process
from tests.support import codes, log_of, records, run

GOAL = {"kind": "demonstration", "goal": 1000}
RISE = [0, 2, 1, 4, 3, 5, 4]


def summaries(failures, life=1000.0, names=None):
    return pd.DataFrame(
        {"lot": names or [f"L{n}" for n in range(len(failures))], "failures": failures, "total_life": life}
    )


def dated(log, days=None):
    return pd.DataFrame({"lot": log.lot, "date": [f"2026-03-{day:02}" for day in days or range(1, len(log) + 1)]})


def group_of(result):
    (row,) = records(result.groups)
    return row


def test_the_worked_pool_of_three_temperatures():
    log = pd.concat([log_of([1000], [(1000, 76)], "A"), log_of([], [(500, 77)], "B"), log_of([], [(1000, 77)], "C")])
    plan = GOAL | {"confidence": 0.6, "stress": {"activation_energy": 0.7, "use_temperature": 55}}
    row = group_of(run(log, plan, pd.DataFrame({"lot": list("ABC"), "temperature": [125, 150, 135]})))
    assert [row[name] for name in ("group", "lots", "left_out", "units", "failures")] == ["p", 3, 0, 231, 1]
    assert (round(row["total_life"]), round(row["fit_upper"], 3)) == (25_813_157, 78.344)


def test_pooling_takes_whole_logs_and_rejected_lots_and_says_what_it_left_out():
    log = pd.concat([log_of([10, 20, 30], [(900, 1)], "reject"), log_of([], [(900, 4)], "accept")])
    log = pd.concat([log, log_of([-1], [], "bad"), log_of([5], [], "shape"), log_of([5], [], "weibull")])
    plans = {
        "p": {"kind": "time_terminated", "n": 4, "r": 1, "stop_time": 100},
        "s": GOAL | {"shape": "ifr", "lots": "shape"},
        "w": GOAL | {"weibull_shape": 2, "lots": "weibull"},
    }
    result = lotgate.audit(log, {"plans": plans, "default_plan": "p"}, log[["lot"]].drop_duplicates().assign(group="G"))
    row = group_of(result)
    assert [row[name] for name in ("group", "lots", "left_out", "failures", "total_life")] == ["G", 2, 3, 3, 4560]
    assert [row["mean_lower"], row["mean_upper"]] == pytest.approx(9120 / stats.chi2.ppf([0.9, 0.1], [8, 6]))
    alone = lotgate.audit(log, {"plans": plans, "default_plan": "p"}).groups
    assert alone[["group", "lots", "left_out"]].values.tolist() == [["p", 2, 1], ["s", 0, 1], ["w", 0, 1]]
    assert alone.total_life.isna().tolist() == [False, True, True]


def test_any_look_pools_with_its_own_bounds():
    row = group_of(run(summaries([2, 0], 4410), GOAL | {"looks": "any"}))
    assert [row["mean_lower"], row["mean_upper"]] == pytest.approx([1119.40, 65928.1], abs=0.03)


def test_readpoints_pool_to_the_outer_limits():
    row = group_of(run(pd.DataFrame({"Lot": ["A", "B"], "Hours": 100, "Units": 10, "Failures": 1}), GOAL))
    assert [row["total_life"], row["mean_upper"]] == pytest.approx([1800, 4000 / stats.chi2.ppf(0.1, 4)])


@pytest.mark.parametrize(("unit", "hours"), [("h", 1), ("d", 24), (None, 1), ("cycles", None)])
def test_fit_is_in_hours_or_empty(unit, hours):
    result = run(summaries([0]), GOAL, time_unit=unit)
    expected = hours and pytest.approx(2.302585e6 / hours)
    assert group_of(result)["fit_upper"] == expected
    assert records(result.decisions)[0]["fit_upper"] == expected


@pytest.mark.parametrize(
    ("failures", "life", "odd"),
    [
        ([1, 0, 9, 1, 0, 1], 1000, "L2"),
        ([4, 5, 0, 6], [1000, 1000, 60_000, 1000], "L2"),
        ([0, 9], 1000, "L1"),
        ([0, 10**9], [1000, 0], "L1"),
        ([1, 0, 2, 1, 0, 3], 1000, None),
        ([0, 0, 0], 1000, None),
    ],
)
def test_the_warning_names_the_lot_that_stands_out(failures, life, odd):
    result = run(summaries(failures, life), GOAL)
    assert result.findings.lot.tolist() == ([odd] if odd else [])
    assert (group_of(result)["alike_p"] <= 0.05) == bool(odd)


def test_a_spread_with_no_single_odd_lot_is_found():
    assert group_of(run(summaries([0, 4] * 40), GOAL))["alike_p"] < 1e-3


def test_the_worked_trend_follows_the_dates_and_not_the_names():
    log = summaries(RISE, names=list("GFEDCBA"))
    row = group_of(run(log, GOAL, dated(log)))
    assert (row["slipped"], row["slipped_since"]) == (True, "F")
    assert not group_of(run(log[:6], GOAL, dated(log[:6])))["slipped"]  # 5.397 is below ln 1000.
    assert group_of(run(log, GOAL | {"usual_life": 300}, dated(log)))["slipped"] is False
    assert group_of(run(log, GOAL))["slipped"] is None


def test_a_process_that_has_recovered_has_not_slipped():
    log = summaries([9, 9, 0], [1000, 1000, 20_000])
    assert group_of(run(log, GOAL, dated(log)))["slipped"] is False
    assert group_of(run(log, GOAL, dated(log, [2, 3, 1])))["slipped_since"] == "L0"


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_lots_of_one_date_have_no_order(names):
    log = summaries([0, 12], [3000, 1000], list(names))
    assert group_of(run(log, GOAL, dated(log, [1, 1])))["slipped"] is False


def test_a_logs_own_date_times_or_a_mapped_column_give_the_order():
    start = pd.Timestamp("2026-03-01") + pd.to_timedelta(np.repeat(np.arange(7), 10) * 10, "D")
    failed = (np.arange(10) < np.array(RISE)[:, None]).ravel()
    log = pd.DataFrame(
        {
            "lot": np.repeat(list("GFEDCBA"), 10),
            "start": start,
            "end": start + pd.Timedelta(hours=100),
            "failed": failed,
        }
    )
    assert group_of(run(log, GOAL, time_unit="h", timezone="UTC"))["slipped_since"] == "F"
    log = log.drop(columns=["start", "end"]).assign(time=100, Tag=start.strftime("%d.%m.%Y"), Line="north")
    assert group_of(run(log, GOAL))["slipped"] is None
    row = group_of(run(log, GOAL, columns={"date": "Tag", "group": "Line"}))
    assert (row["group"], row["slipped_since"]) == ("north", "F")


@pytest.mark.parametrize(
    "dates", [["2026-03-01", "soon"], ["2026-03-01", ""], ["2026-03-01", "1900-01-01"], ["01/02/2026", "03/04/2026"]]
)
def test_a_bad_date_changes_no_verdict(dates):
    result = run(summaries([0, 0], 9000), GOAL, pd.DataFrame({"lot": ["L0", "L1"], "Date": dates}))
    assert (set(result.decisions.verdict), codes(result)) == ({"accept"}, {"no_trend"})


def test_slipped_fails_the_gate_only_when_asked(cli, write):
    log = summaries(RISE)
    write(log.to_csv(index=False))
    write(dated(log).to_csv(index=False), "lots.csv")
    write('[plans.p]\nkind = "demonstration"\ngoal = 1\nusual_life = 1000\n', "c.toml")
    command = "audit log.csv --config c.toml --summary s.md"
    for gate, status in (("", 0), ("--fail-on slipped", 1)):
        result = cli(f"{command} --lots lots.csv {gate}")
        assert (result.status, len(ElementTree.parse("audit-report/junit.xml").findall(".//failure"))) == (
            status,
            status,
        )
        assert all("has risen since lot L1" in text for text in (result.out, Path("s.md").read_text("utf-8")))
    assert pd.read_csv("audit-report/groups.csv").slipped.tolist() == [True]
    assert cli("verify audit-report").status == 0
    assert "no_trend" in cli(f"{command} --fail-on slipped").out


def test_the_htol_example_slips_where_its_simulation_does(cli):
    command = cli("init qual --example htol").out.splitlines()[-1]
    assert cli(*shlex.split(command)[1:]).status == 0
    decisions, groups = (pd.read_parquet(f"qual/audit-report/{name}.parquet") for name in ("decisions", "groups"))
    assert (decisions.acceleration.nunique(), set(decisions.verdict)) == (3, {"accept", "continue"})
    assert groups.slipped_since.tolist() == ["Q17"]
    assert cli("init other --example hast").status == 2


@pytest.mark.long
@pytest.mark.parametrize("name", process.PLANS)
def test_steady_processes_raise_no_more_alarms_than_stated(name):
    for size in (3, 15):
        unlike, slipped = process.false_alarms(process.PLANS[name], 500, size)
        assert unlike <= 0.05 + 2 * (0.0475 / 500) ** 0.5
        assert slipped <= 0.006


def test_a_doubled_rate_is_caught_as_soon_as_theory_says():
    # At one expected failure a lot, that takes 17 lots on average.
    early, late = (process.caught(process.PLANS["demonstration, one look"], 300, lots) for lots in (10, 25))
    assert early < 0.5 < late
