"""Limits and demonstrations that hold at every look, and the time that an undecided test still needs."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotgate
from lotgate.stats.anytime import least_hazard, most_hazard
from tests.support import codes, decide, log_of, offered, records, run

WORKED = log_of([120, 300], [(200, 2), (500, 16)])
KEYS = {"start_is": "clock", "layout": "units", "repeats": "add"}


def show(goal, looks="any", **keys):
    return {"kind": "demonstration", "goal": goal, "looks": looks, **keys}


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("exponential", {"mean_lower": 1119.40, "mean_upper": 65928.1}),
        ("ifr", {"mean_lower": 364.50, "tolerance_lower": 117.94}),
        ("ifra", {"mean_lower": None, "tolerance_lower": 117.94}),
        ("dfr", {"mean_lower": 1119.40, "tolerance_lower": None}),
    ],
)
def test_the_worked_limits(shape, expected):
    plan = {"kind": "demonstration", "goal": 5000, "target": "quantile", "q": 0.1}
    result = lotgate.audit(WORKED, {"plans": {"p": plan}, "limits": {"shape": shape, "looks": "any"}})
    (lot,) = records(result.decisions)
    assert lot["limit_method"] == "anytime"
    assert {name: lot[name] for name in expected} == pytest.approx(expected, abs=0.03)


def plain_limits(units, now, k, plan):
    """The target's lower and upper limit, one unit at a time. A unit is (start, time, failed)."""
    ages = [min(time, now) - start for start, time, _ in units if start <= now]
    high, low = (float(bound(np.array([k]), 0.9)[0]) for bound in (most_hazard, least_hazard))
    life, t, n, b = sum(ages), max(ages), len(ages), plan.get("weibull_shape", 1)
    shape, h = plan.get("shape"), -math.log1p(-plan.get("q", 0))
    if shape is None:
        return [math.gamma(1 + 1 / b) * (sum(x**b for x in ages) / bound) ** (1 / b) for bound in (high, low)]
    if not life:
        return 0, 0 if k and shape[0] == "i" else math.nan
    if shape == "ifr" and not h:
        return life * (1 - math.exp(-high / n)) / high, max(life / low, t)
    if shape == "dfr" and not h:
        return life / high if t * high <= life else t * math.exp(1 - t * high / life), math.nan
    if shape == "ifr":
        return min(a + h / high * sum(max(x - a, 0) for x in ages) for a in [0, *ages]), max(h * life / low, t)
    if shape == "ifra":
        return max(min(a, h / high * sum(x for x in ages if x >= a)) for a in ages), max(h * life / low, t)
    return h * life / high if h * life >= t * high else 0, h * life / low if h * n <= low else math.nan


def plain_crossing(units, plan):
    """Look every half hour. All that happens in these logs does so on the hour."""
    k, failures = 0, [time for _, time, failed in units if failed]
    for now in np.arange(0.5, max(time for _, time, _ in units) + 0.1, 0.5):
        if plain_limits(units, now - 1e-6, k, plan)[0] >= plan["goal"]:
            return "accept", now, k
        for _ in range(failures.count(now)):
            k += 1
            if plain_limits(units, now, k, plan)[1] < plan["goal"]:
                return "reject", now, k
    return "continue", None, None


def field_log(seed, lots=60):
    rng, rows = np.random.default_rng(seed), []
    for lot in range(lots):
        mean, end, spread = rng.choice([2, 12, 40, 400]), rng.integers(6, 40), rng.choice([0, 5])
        for place in range(rng.integers(8, 30)):
            start = rng.integers(0, spread + 1) * (place > 0)
            life, leaves = (
                start + np.ceil(rng.exponential(mean)),
                min(end, start + rng.choice([99, 99, 99, 99 if lot % 2 else 3])),
            )
            rows.append((f"L{lot:02}", start, min(life, leaves), life <= leaves))
    return pd.DataFrame(rows, columns=["lot", "start", "time", "failed"])


QUANTILE = {"target": "quantile", "q": 0.4}
PLANS = [
    show(20.1),
    show(15.1, weibull_shape=2),
    show(8.1, shape="ifr"),
    show(20.1, shape="dfr"),
    *(show(9.1, shape=shape, **QUANTILE) for shape in ("ifr", "ifra")),
    show(25.1, shape="dfr", **QUANTILE),
]
NAMES = [f"{plan.get('shape', plan.get('weibull_shape', 1))}-{plan.get('target', 'mean')}" for plan in PLANS]


@pytest.mark.parametrize("plan", PLANS, ids=NAMES)
def test_the_first_crossing_against_a_look_every_half_hour(plan):
    log = field_log(1)
    decisions = records(run(log, plan, **KEYS).decisions)
    for got, (_, rows) in zip(decisions, log.groupby("lot"), strict=True):
        verdict, time, k = plain_crossing(list(rows[["start", "time", "failed"]].itertuples(index=False)), plan)
        assert (got["verdict"], got["decision_failures"]) == (verdict, k), rows
        assert time is None or time - 0.5 <= got["decision_time"] <= time + 1e-6
    assert {"accept", "continue"} <= {lot["verdict"] for lot in decisions}


@pytest.mark.parametrize("plan", PLANS, ids=NAMES)
def test_a_later_night_never_changes_a_verdict(plan):
    log = field_log(2, lots=200)
    final = run(log, plan, **KEYS).decisions
    for night in (5.5, 9.5, 14.5, 25.5):
        so_far = run(log.assign(time=np.minimum(log.time, night), failed=log.failed & (log.time < night)), plan, **KEYS)
        decided = (final.decision_time <= night).to_numpy()
        assert so_far.decisions.verdict.tolist() == final.verdict.where(decided, "continue").tolist()
        assert so_far.decisions.decision_time[decided].tolist() == pytest.approx(final.decision_time[decided].tolist())


@pytest.mark.long
@pytest.mark.parametrize("looks", ["once", "any"])
@pytest.mark.parametrize("plan", PLANS, ids=NAMES)
def test_running_on_for_time_to_accept_is_just_enough(plan, looks):
    log, plan = field_log(3, lots=120), plan | {"looks": looks}
    decisions = run(log, plan, **KEYS).decisions.set_index("lot")
    is_running = ~log.failed & (log.time == log.groupby("lot").time.transform("max"))
    is_open = (decisions.verdict == "continue") & is_running.groupby(log.lot).any()
    waits = decisions.time_to_accept[is_open]
    # A shape may put the goal out of reach: too few units are left, or one was withdrawn too young.
    assert waits.notna().all() if "shape" not in plan else waits.notna().sum() >= 2
    for wait in (1, 5, 30, 1000):
        verdicts = run(log.assign(time=log.time + wait * is_running), plan, **KEYS).decisions.set_index("lot").verdict
        assert "accept" not in set(verdicts[waits.index[waits.isna()]])
    for share, passes in ((1, True), (0.999, False)):
        later = log.assign(time=log.time + share * log.lot.map(waits).fillna(0) * is_running)
        verdicts = run(later, plan, **KEYS).decisions.set_index("lot").verdict[waits.dropna().index]
        assert set(verdicts == "accept") == {passes}


def test_a_failure_at_the_moment_of_acceptance_counts_first():
    plan = show(1000, shape="ifr", target="quantile", q=0.1)
    assert decide(log_of([], [(1000, 40)]), plan)["decision_time"] == pytest.approx(1000)
    assert decide(log_of([1000], [(1000, 39)]), plan)["verdict"] == "continue"
    moment = 100 * float(most_hazard(np.array([0]), 0.9)[0])
    assert decide(log_of([moment], [(moment, 9)]), show(1000))["verdict"] == "continue"


def test_an_accept_is_final_but_later_failures_are_shown():
    result = run(log_of([400] * 9, [(400, 1)]), show(1000))
    (lot,) = records(result.decisions)
    assert (lot["verdict"], lot["decision_failures"], lot["failures"]) == ("accept", 0, 9)
    assert lot["decision_time"] == pytest.approx(298.48, abs=0.01)
    assert "later_failures" not in codes(result)
    assert "later_failures" in codes(run(log_of([40] * 99, [(40, 1)]), show(1000)))


@pytest.mark.parametrize(
    ("failures", "verdict", "wait"), [(0, "accept", None), (5, "continue", 651.82), (40, "reject", None)]
)
def test_a_summary_row_is_judged_at_its_end_alone(failures, verdict, wait):
    units = failures + 5
    lot = decide(pd.DataFrame({"lot": ["A"], "total_life": 10_000, "failures": failures, "units": units}), show(1000))
    assert (lot["verdict"], lot["decision_time"]) == (verdict, None)
    assert lot["time_to_accept"] == pytest.approx(wait, abs=0.02)  # (13259.1 − 10000) / 5


@pytest.mark.parametrize(
    ("status", "verdict"), [("running", "continue"), ("censored", "continue"), ("withdrawn", "accept")]
)
def test_a_log_of_ages_has_no_path(status, verdict):
    log = log_of([900] * 6, [(400, 10), (1000, 1)]).replace({"survived": status})
    assert decide(log, show(1000), repeats="add")["verdict"] == verdict


def test_a_sequential_accept_on_ages_must_hold_at_the_end_of_the_log():
    """The ages reach the first line, 2000, at 50 h. At the end there are 3 failures, whose line is 8000, in 4600."""
    plan = {"kind": "sequential", "accept_at": [2000, 4000, 6000, 8000], "reject_at": [-1, -1, -1]}
    log = log_of([300] * 3, [(60, 35), (800, 2)]).replace({"survived": "running"})
    result = run(log, plan)
    assert list(result.decisions.verdict) == ["invalid"]
    assert list(offered(result)) == ['columns = { start = "" }']
    assert decide(log, plan, columns={"start": ""})["decision_time"] == 50
    assert decide(log.replace({"running": "withdrawn"}), plan)["verdict"] == "accept"
    assert decide(log.replace({800: 2600}), plan)["verdict"] == "accept"


@pytest.mark.long
def test_nightly_looks_at_ages_keep_a_sequential_plan_s_risk():
    """Were every crossing believed, about 14% of these lots at theta1 would pass."""
    rng, size, n = np.random.default_rng(3), 2500, 100
    plan = {"kind": "sequential", "theta0": 2000, "theta1": 1000, "alpha": 0.1, "beta": 0.1}
    start, life, lot = rng.uniform(0, 3000, size * n), rng.exponential(1000, size * n), np.repeat(np.arange(size), n)
    first = np.full(size, "continue", object)
    for now in np.arange(100, 4000, 100):
        age = now - start
        log = pd.DataFrame({"lot": lot, "time": np.minimum(age, life), "status": np.where(life < age, "F", "running")})
        if (is_open := (age > 0) & ~np.isin(first, ["accept", "reject"])[lot]).any():
            decisions = run(log[is_open], plan, repeats="add").decisions
            first[decisions.lot.astype(int)] = decisions.verdict
    assert 0.04 < (first == "accept").mean() < 0.1 + 2 * (0.09 / size) ** 0.5


def test_readpoints_accept_only_what_both_ends_of_the_intervals_do():
    sheet = pd.DataFrame({"Lot": "A", "Hours": [20, 100], "Units": 50, "Failures": [0, 3]})
    assert decide(sheet, show(300))["verdict"] == "accept"
    assert decide(sheet, show(1000))["verdict"] == "continue"


@pytest.mark.parametrize("shape", ["exponential", "ifr"])
def test_a_failure_before_the_first_readpoint_does_not_bar_the_lot_for_ever(shape):
    sheet = pd.DataFrame({"Lot": "A", "Hours": [168, 1000], "Units": 77, "Failures": [1, 0]})
    assert decide(sheet[:1], show(900, shape=shape), layout="readpoints")["verdict"] != "reject"
    assert decide(sheet, show(900, shape=shape))["verdict"] == "accept"
    assert decide(sheet.assign(Failures=[70, 0]), show(5000, shape=shape))["verdict"] == "reject"


@pytest.mark.parametrize(
    ("log", "keys"),
    [
        (log_of([50], [(900, 30)]), {"replacement": True}),
        (log_of([50], [(900, 30)], start=20), {"start_is": "age"}),
        (log_of([50], [(900, 30)], start=20), {}),
    ],
)
def test_a_shape_needs_each_units_age(log, keys):
    result = run(log, show(100, shape="ifr"), **keys)
    assert (result.decisions.verdict[0], result.decisions.mean_lower.isna()[0]) == ("continue", True)
    assert "no_limit" in codes(result)


def test_replacements_with_rows_of_their_own_have_ages():
    log = log_of([120, 300], [(200, 2), (500, 15), (620, 1)], start=[0, 0, 0, 0, 120])
    lot = decide(log, show(5000, shape="ifr", replacement=True), start_is="clock")
    assert lot["mean_lower"] == pytest.approx(364.50, abs=0.01)


def test_a_shape_after_a_sequential_test_has_anytime_limits():
    plan = {"kind": "sequential", "accept_at": [8000, 8500, 8820], "reject_at": [-1, -1], "limits": {"shape": "ifr"}}
    lot = decide(WORKED, plan)
    assert (lot["verdict"], lot["limit_method"], round(lot["mean_lower"], 1)) == ("accept", "anytime", 364.5)


def test_one_early_withdrawal_does_not_hide_the_failures_after_it():
    lot = decide(log_of(np.linspace(30, 400, 150), [(24, 1), (500, 49)]), show(1000, "once", shape="dfr"))
    assert lot["verdict"] == "continue"
    assert lot["mean_lower"] < lot["theta_hat"] < 400


TOTAL = {"kind": "time_terminated", "r": 1, "total_life": 2000}


@pytest.mark.parametrize(
    ("nine", "seen", "one", "wait"),
    [
        ("running", 100, "running", 99.999),
        ("survived", 100, "survived", 99.999),
        ("running", 50, "running", 144.999),
        ("survived", 50, "survived", 1449.99),
        ("withdrawn", 100, "running", 999.99),
        ("running", 100, "withdrawn", 111.11),
        ("withdrawn", 100, "withdrawn", None),
    ],
)
def test_the_units_that_are_still_on_test(nine, seen, one, wait):
    log = pd.DataFrame({"lot": "A", "time": [seen, 100.01], "status": [nine, one], "count": [9, 1]})
    assert decide(log, TOTAL, repeats="add")["time_to_accept"] == pytest.approx(wait)


def test_with_no_unit_on_test_the_reason_gives_the_life_that_is_lacking():
    log = pd.DataFrame({"lot": ["A"], "total_life": 2000, "failures": 0})
    lot = decide(log, show(1000, "any"))
    assert lot["time_to_accept"] is None
    assert "needs 984.8 more of total life" in lot["reason"]
    assert "further" not in decide(log, show(1000, "once"))["reason"]


def test_a_count_plan_waits_for_its_youngest_needed_unit():
    log = pd.DataFrame({"lot": "A", "time": [60, 80, 100], "status": "running", "count": [1, 1, 8]})
    plans = ({"kind": "time_terminated", "n": 10, "r": r, "stop_time": 500} for r in (1, 2, 3))
    assert [decide(log, plan)["time_to_accept"] for plan in plans] == [440, 420, 400]


@pytest.mark.parametrize("theta1", [1000, 1234.5, 3e6, 0.007])
def test_a_test_run_for_the_printed_time_passes(theta1):
    keys = {"kind": "time_terminated", "theta1": theta1, "beta": 0.1, "r": 1, "n": 20}
    plan = lotgate.design(**keys)
    printed = float(re.search(r"for a time of ([\d.,]*\d)", str(plan))[1].replace(",", ""))
    assert plan.stop_time <= printed < plan.stop_time * (1 + 1e-3)
    assert decide(log_of([], [(printed, 20)]), keys)["verdict"] == "accept"
    reason = decide(log_of([], [(plan.stop_time * (1 - 1e-8), 20)]), keys)["reason"]
    reached, needed = (float(time.replace(",", "")) for time in re.findall(r"a time of ([\d.,]*\d)", reason))
    assert reached < needed == printed


def test_every_line_of_the_bench_table_can_be_obeyed(cli):
    keys = {"kind": "sequential", "code": "B-4", "theta0": 1500, "n": 20, "replacement": True}
    out = cli("plan sequential --code B-4 --theta0 1500 --n 20 --replacement").out.partition("For the test bench")[2]
    for k, _, _, reject, accept in (line.split() for line in out.splitlines()[2:14]):
        # The failures before come as late as they can without an accept.
        earlier = [(860 + 612 * count) / 20 for count in range(int(k))]
        assert decide(log_of(earlier, [(float(accept), 20)]), keys)["verdict"] == "accept"
        if reject != "–":
            failures = [min(time, float(reject)) for time in earlier]
            assert decide(log_of(failures, [(float(reject), 20)]), keys)["verdict"] == "reject"


def test_the_plan_command_shows_what_each_kind_of_look_costs(cli):
    out = cli("plan demonstration --goal 1000").out
    assert "The confidence is for one look" in out
    rows = [[float(cell) for cell in line.split()] for line in out.splitlines() if re.match(r" +[01]  ", line)]
    # With no failure, a lot at twice the goal passes with the chance exp(−life / 2000).
    assert rows[0] == pytest.approx([0, 2302.59, 0.3162, 0.6310, 2984.8, 0.2248, 0.5505], rel=3e-4)
    assert rows[1][4:6] == pytest.approx([5749.6, 0.2248 + 1.4924 * math.exp(-2.8748)], rel=2e-3)


def test_the_starter_demonstration_holds_at_any_look(cli, write):
    cli("init --from", write("lot,time,status\nA,5,S\n"))
    text = Path("lotgate.toml").read_text().partition("# [plans.main]")[2]
    assert 'looks = "any"' in text


@pytest.mark.parametrize(("rate1", "warns"), [(0.0008, True), (0.00001, False)])
def test_a_rate_that_could_be_taken_for_a_hazard(cli, rate1, warns):
    out = cli(f"plan time_terminated --rate0 {rate1 / 4} --rate1 {rate1} --alpha 0.05 --beta 0.1 --stop-time 1000").out
    theta1 = float(re.search(r"mean lives of \S+ and ([\d,.]+)\.", out)[1].replace(",", ""))
    assert theta1 == pytest.approx(1000 / -math.log1p(-1000 * rate1), rel=1e-4)
    assert ("no hazard rate" in out) == warns
