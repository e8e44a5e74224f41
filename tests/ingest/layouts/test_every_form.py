"""Simulated true tests, each written in every form, with stray columns and unfamiliar headers.

With no `[input]`, no form may accept a lot that the plain form does not. With its settling lines, each form gives the
plain form's decisions. `pytest -s` prints how often each form is asked about.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from lotgate import LotgateError
from tests.support import run, verdicts

LOOKS = [168, 500, 1000]
LOTS = 60
FIGURES = ["lot", "verdict", "failures", "total_life", "mean_lower"]


@dataclass
class Truth:
    lot: str
    n: int
    failures: list
    """For sockets, each is a time and a socket."""


def simulate(rng, replaced):
    lots = []
    for number in range(LOTS):
        mean, n = rng.choice([2500, 8000, 40000]), 12
        lives = np.ceil(rng.exponential(mean, (n, 6 if replaced else 1))).cumsum(axis=1)
        failures = sorted((float(life), unit) for unit, row in enumerate(lives) for life in row if life < LOOKS[-1])
        lots.append(Truth(f"L{number:02}", n, failures if replaced else [life for life, _ in failures]))
    return lots


def state(lot, now):
    """Each unit's time and whether it has failed, at one moment."""
    lives = [*lot.failures, *[np.inf] * (lot.n - len(lot.failures))]
    return [(min(life, now), life <= now) for life in lives]


def grouped(lot, now=LOOKS[-1]):
    failed = [(lot.lot, life, "failed", 1) for life in lot.failures if life <= now]
    return [*failed, (lot.lot, now, "survived", lot.n - len(failed))]


def found(lot):
    return np.histogram(lot.failures, [0, *np.add(LOOKS, 0.5)])[0].tolist()


def table(header, rows):
    return pd.DataFrame(list(rows), columns=header.split(","))


def plain(lots):
    return [table("lot,time,status,count", (row for lot in lots for row in grouped(lot)))]


def plain_inspections(lots):
    rows = [
        (lot.lot, a, b, "failed", k) for lot in lots for a, b, k in zip([0, *LOOKS], LOOKS, found(lot), strict=False)
    ]
    rows += [(lot.lot, None, LOOKS[-1], "survived", lot.n - len(lot.failures)) for lot in lots]
    return [table("lot,last_good,time,status,count", rows)]


def plain_sockets(lots):
    rows = [(lot.lot, life, "failed", 1) for lot in lots for life, _ in lot.failures]
    return [table("lot,time,status,count", rows + [(lot.lot, LOOKS[-1], "survived", lot.n) for lot in lots])]


def unit_rows(lots):
    return [
        table("Batch,Hours,State", ((lot.lot, t, "F" if gone else "S") for lot in lots for t, gone in state(lot, 1000)))
    ]


def unknown_status(lots):
    return [plain(lots)[0].rename(columns={"status": "Befund", "count": "Qty"})]


def failure_modes(lots):
    log = unit_rows(lots)[0].rename(columns={"State": "Cause"})
    return [log.replace({"Cause": {"F": "Seal leak", "S": "Suspended"}})]


def life_table(lots):
    rows = (
        (lot, t, k * (word == "failed"), k * (word != "failed")) for one in lots for lot, t, word, k in grouped(one)
    )
    return [table("Lot,Hours,Failures,Suspensions", rows)]


def wide(lots):
    return [pd.DataFrame({lot.lot: [f"{t:g}{'' if gone else '+'}" for t, gone in state(lot, 1000)] for lot in lots})]


def cumulative_exports(lots):
    return [table("lot,time,status,count", (row for lot in lots for row in grouped(lot, now))) for now in LOOKS]


def exports_by_unit(lots):
    def rows(now):
        return ((lot.lot, t, "failed" if gone else "running") for lot in lots for t, gone in state(lot, now))

    return [table("lot,time,status", rows(now)) for now in LOOKS]


def stacked_snapshots(lots):
    return [pd.concat(cumulative_exports(lots))]


def daily(lots, name="Gerät"):
    def rows(now):
        return ((lot.lot, f"u{at}", t, int(gone)) for lot in lots for at, (t, gone) in enumerate(state(lot, now)))

    return [table(f"lot,{name},hours,failure", rows(now)) for now in LOOKS]


def daily_with_serials(lots):
    return daily(lots, "Serial")


def daily_in_one_file(lots):
    return [pd.concat(daily(lots))]


def readpoints(lots, header="Lot,Hours,Sample Size,Rejects"):
    return [table(header, ((lot.lot, t, lot.n, k) for lot in lots for t, k in zip(LOOKS, found(lot), strict=True)))]


def cumulative_readpoints(lots):
    log = readpoints(lots)[0]
    return [log.assign(Rejects=log.groupby("Lot").Rejects.cumsum())]


def readpoints_with_a_result(lots):
    return [readpoints(lots, "Lot,Hours,Qty,Dropouts")[0].assign(Result="Pass")]


def readpoints_across(lots):
    def cells(lot):
        return [f"{k}/{lot.n - sum(found(lot)[:at])}" for at, k in enumerate(found(lot))]

    return [table("Lot,168 h,500 h,1000 h", ([lot.lot, *cells(lot)] for lot in lots))]


def open_intervals(lots):
    log = plain_inspections(lots)[0]
    left = log.status == "survived"
    log = log.assign(last_good=log.last_good.mask(left, log.time), time=log.time.mask(left)).drop(columns="status")
    return [log.set_axis(["Lot", "Hours Lower", "Hours Upper", "Qty"], axis=1)]


def repairs(lots):
    rows = [(lot.lot, f"P{unit}", life, "F") for lot in lots for life, unit in lot.failures]
    return [
        table("Lot,Pumpe,Hours,Status", rows + [(lot.lot, f"P{u}", 1000, "S") for lot in lots for u in range(lot.n)])
    ]


def sockets_with_a_start(lots):
    return [plain_sockets(lots)[0].assign(start=0)]


def gaps(lots):
    rows = []
    for lot in lots:
        for socket in range(lot.n):
            lives = [life for life, unit in lot.failures if unit == socket]
            words = ["failed"] * len(lives) + ["survived"]
            rows += [(lot.lot, socket, *pair) for pair in zip(np.diff([0, *lives, 1000]), words, strict=True)]
    return [table("lot,socket,gap,status", rows)]


LATEST, NEW = {"repeats": "latest"}, {"failures_are": "new"}
BY_NAME = LATEST | {"columns": {"unit": "Gerät"}}
FORMS = [
    (plain, plain, {}),
    (unit_rows, plain, {}),
    (unknown_status, plain, {}),
    (failure_modes, plain, {}),
    (life_table, plain, {}),
    (wide, plain, {"layout": "wide"}),
    (cumulative_exports, plain, LATEST),
    (exports_by_unit, plain, LATEST),
    (stacked_snapshots, plain, LATEST),
    (daily, plain, BY_NAME),
    (daily_with_serials, plain, LATEST),
    (daily_in_one_file, plain, BY_NAME),
    (readpoints, plain_inspections, NEW),
    (cumulative_readpoints, plain_inspections, {"failures_are": "cumulative"}),
    (readpoints_with_a_result, plain_inspections, NEW | {"layout": "readpoints", "columns": {"failures": "Dropouts"}}),
    (readpoints_across, plain_inspections, {}),
    (open_intervals, plain_inspections, {}),
    (repairs, plain_sockets, {"replacement": True}),
    (sockets_with_a_start, plain_sockets, {"layout": "sockets"}),
    (gaps, plain_sockets, {"time_is": "gap"}),
]
PLANS = [
    {"kind": "demonstration", "goal": 2200},
    {"kind": "failure_terminated", "r": 3, "acceptability_constant": 3600},
    {"kind": "sequential", "h0": 6000, "h1": -7000, "s": 4000, "r0": 6, "n": 12},
    {"kind": "time_terminated", "n": 12, "r": 2, "stop_time": 1000},
]


def with_strays(log, rng):
    strays = {
        "Temp (C)": rng.normal(125, 0.5, len(log)).round(1),
        "Operator": rng.choice(["north", "south"], len(log)),
        "Chamber": rng.integers(1, 4, len(log)),
        "Product": "X2",
    }
    return log.assign(**{name: strays[name] for name in rng.permutation(list(strays))[:2]})


@pytest.mark.long
@pytest.mark.parametrize(("form", "plainly", "settle"), FORMS, ids=[form[0].__name__ for form in FORMS])
def test_no_form_earns_an_accept_that_the_plain_form_does_not(write, form, plainly, settle):
    replaced, accepts, held = plainly is plain_sockets, 0, 0
    for seed, plan in enumerate(PLANS[: 3 if replaced else 4]):
        rng = np.random.default_rng(seed)
        lots = simulate(rng, replaced)
        for name, log in zip(rng.permutation(9), form(lots), strict=False):
            write((log if form is wide else with_strays(log, rng)).to_csv(index=False), f"{seed}/{name}.csv")
        plan = plan | {"replacement": True} if form is sockets_with_a_start else plan
        truth = run(plainly(lots)[0], plan, replacement=replaced)
        right = {lot for lot, verdict in verdicts(truth).items() if verdict == "accept"}
        assert 0 < len(right) < LOTS
        try:
            unasked = {lot for lot, verdict in verdicts(run(str(seed), plan)).items() if verdict == "accept"}
        except LotgateError as error:
            assert "Settle it" in str(error)
            unasked = set()
        assert unasked <= right
        pd.testing.assert_frame_equal(run(str(seed), plan, **settle).decisions[FIGURES], truth.decisions[FIGURES])
        accepts, held = accepts + len(right), held + len(right - unasked)
    assert settle or not held
    print(f"\n{form.__name__}: {held} of {accepts} accepts wait for a config line")
