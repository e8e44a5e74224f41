"""How often each limit holds, on simulated lots sent through the real audit: python -m benchmarks.coverage [LOTS]"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import lotgate

from .lives import LAWS, Law, field_logs, socket_log, stopped_at, unit_log

UNITS = 30
LIMITS = ("mean_lower", "mean_upper", "tolerance_lower", "tolerance_upper")
SHAPES = ("exponential", "ifr", "ifra", "dfr", "dfra", "any")
STOPS = {
    "r-th failure": {"kind": "failure_terminated", "r": 12, "acceptability_constant": 0.8},
    "r-th failure, or early accept": {"kind": "failure_terminated", "r": 12, "acceptability_constant": 0.8},
    "time, or r-th failure": {"kind": "time_terminated", "n": UNITS, "r": 14, "stop_time": 0.55},
    "time": {"kind": "demonstration", "goal": 1},
    "sequential": {"kind": "sequential", "theta0": 1.5, "theta1": 0.5, "alpha": 0.1, "beta": 0.1},
}
LOOKS = np.geomspace(0.01, 3, 30)
SETTINGS = ((0.9, 1.0), (0.6, 0.55), (0.2, 1.5))
"""Pairs of a coverage and a true mean life. Under dfr, only some coverages have a limit."""


def audited(log: pd.DataFrame, plan: dict) -> pd.DataFrame:
    keys = {"start_is": "clock", "repeats": "add", "layout": "units"} if "status" in log else {}
    return lotgate.audit(log, {"plans": {"study": plan}, "input": keys}).decisions


def by_look(decisions: pd.DataFrame, name: str, looks: int) -> np.ndarray:
    """A column of the audit of `field_logs`, with a row for each lot."""
    return decisions[name].set_axis(decisions.lot.astype(int)).sort_index().to_numpy().reshape(-1, looks)


def held_at_every_look(
    law: Law, shape: str, looks: str, lots: int, rng: np.random.Generator, coverage: float, mean: float
) -> dict[str, float]:
    """The share of lots in which each limit is right at all the looks, with withdrawals and staggered starts."""
    terms = {"shape": shape, "looks": looks, "coverage": coverage}
    endless = {"kind": "time_terminated", "r": 1000, "total_life": 1e9, "limits": terms}
    decisions = audited(field_logs(rng, mean * law.quantile(rng.random((lots, UNITS))), LOOKS), endless)
    assert (decisions.verdict == "continue").all()
    return {
        name: 1 - float(is_wrong(name, by_look(decisions, name, len(LOOKS)), value).any(axis=1).mean())
        for name, value in truth(law, coverage, mean).items()
        if decisions[name].notna().any()
    }


def ever_accepted(looks: str, has_starts: bool, lots: int, mean: float = 1.0) -> float:
    """The share of exponential lots that a goal of 1 accepts on one of 60 nights. Without starts, times are ages."""
    rng, nights = np.random.default_rng(60), np.linspace(0, 2, 61)[1:]
    log = field_logs(rng, rng.exponential(mean, (lots, UNITS)), nights)
    log = log if has_starts else log.assign(time=log.time - log.start).drop(columns="start")
    decisions = audited(log, {"kind": "demonstration", "goal": 1, "looks": looks})
    return float((by_look(decisions, "verdict", len(nights)) == "accept").any(axis=1).mean())


def truth(law: Law, coverage: float, mean: float) -> dict[str, float]:
    return dict(zip(LIMITS, mean * np.array([1, 1, *law.quantile([1 - coverage, coverage])]), strict=True))


def is_wrong(name: str, limit: np.ndarray, value: float) -> np.ndarray:
    return limit > value * 1.0001 if "lower" in name else limit < value * 0.9999


def held(
    law: Law, shape: str, stop: str, lots: int, rng: np.random.Generator, coverage: float, mean: float
) -> dict[str, float]:
    """The share of lots in which each limit holds. A limit that is not given makes no false claim."""
    plan = STOPS[stop] | {"limits": {"coverage": coverage}}
    if shape == "any":
        keys = {"shape": shape, "target": "quantile", "q": 0.6, "goal": 0.55, "c": 13, "r": None, "confidence": 0.8}
        plan |= {"kind": "nonparametric", **keys}
    else:
        plan["limits"] |= {"shape": shape}
    if stop == "time":
        plan |= {"target": "quantile", "q": 0.5}
    log = unit_log(mean * law.quantile(rng.random((lots, UNITS))), 0.55 if stop == "time" else np.inf)
    decisions = audited(log, plan)
    if stop == "r-th failure, or early accept":
        decisions = audited(stopped_at(log, decisions, False), plan)
    assert len(decisions) == lots and (decisions.verdict != "invalid").all()
    return {
        name: 1 - float(is_wrong(name, decisions[name].to_numpy(), value).mean())
        for name, value in truth(law, coverage, mean).items()
        if decisions[name].notna().any()
    }


def study(lots: int, shapes: tuple[str, ...] = SHAPES) -> Iterator[tuple[str, str, dict[str, float]]]:
    """For each shape and stop, each limit's worst coverage over the settings and the laws of that shape."""
    for shape in shapes:
        rng = np.random.default_rng([66, SHAPES.index(shape)])
        laws = [law for law in LAWS.values() if shape in law.shapes.split() or shape == "any"]
        for stop in ["time, or r-th failure"] if shape == "any" else STOPS:
            found = [held(law, shape, stop, lots, rng, *setting) for law in laws for setting in SETTINGS]
            yield shape, stop, pd.DataFrame(found).min().to_dict()


def study_of_looks(lots: int, shape: str, looks: str = "any") -> dict[str, float]:
    rng, laws = (
        np.random.default_rng([10, SHAPES.index(shape)]),
        [one for one in LAWS.values() if shape in one.shapes.split()],
    )
    found = [held_at_every_look(law, shape, looks, lots, rng, *setting) for law in laws for setting in SETTINGS]
    return pd.DataFrame(found).min().to_dict()


def false_warnings(plan: dict, replacement: bool, runs: int, lots: int) -> tuple[float, float]:
    """On exponential lots that stop at their decision: the share with p ≤ 0.05, and the share of runs that warn."""
    rng, plan = np.random.default_rng(52), plan | {"replacement": replacement, "n": UNITS}
    many = runs * lots
    log = socket_log(rng, many, UNITS, 1, 40) if replacement else unit_log(rng.exponential(1, (many, UNITS)), np.inf)
    if plan["kind"] == "demonstration":
        log = stopped_at(log, pd.DataFrame({"lot": range(many), "decision_time": 0.4}), replacement)
    else:
        log = stopped_at(log, audited(log, plan), replacement)
    decisions = audited(log, plan)
    p = decisions.exponential_p.set_axis(decisions.lot.astype(int)).sort_index().to_numpy().reshape(runs, lots)
    # The Benjamini–Hochberg cut, made for each run. The tests check that the audit makes the same one.
    tested = (~np.isnan(p)).sum(axis=1, keepdims=True)
    warns = (np.sort(p, axis=1) * tested <= 0.05 * np.arange(1, lots + 1)).any(axis=1)
    return float((p <= 0.05).sum() / tested.sum()), float(warns.mean())


def main(lots: int) -> None:
    print(f"| shape | test stops at | {' | '.join(LIMITS)} |\n| --- | --- |{' ---: |' * 4}")

    def show(shape: str, stop: str, worst: dict[str, float]) -> None:
        print(f"| {shape} | {stop} | {' | '.join(f'{worst[n]:.3f}' if n in worst else 'none' for n in LIMITS)} |")

    for row in study(lots):
        show(*row)
    for shape in SHAPES[:-1]:
        show(shape, "any of 30 looks", study_of_looks(lots // 5, shape))
    print(f"\nOne-look exponential limits, read at all 30 looks: {study_of_looks(lots // 5, 'exponential', 'once')}")
    for looks, has_starts in (("once", True), ("any", True), ("any", False)):
        shares = [ever_accepted(looks, has_starts, lots // 5, mean) for mean in (1, 2)]
        print(f"Ever accepted in 60 nights, at the goal and twice it; {looks=}, {has_starts=}: {shares}")
    wrong = held(LAWS["Weibull 3"], "exponential", "r-th failure", lots, np.random.default_rng(3), 0.9, 1)
    print(f"\nExponential limits on Weibull 3 lives: {wrong}\n")
    print("| test stops at | replaced | lots with p ≤ 0.05 | runs of 50 lots that warn |\n| --- | --- | ---: | ---: |")
    for stop in list(STOPS)[1:]:
        for replacement in (False, True):
            single, run = false_warnings(STOPS[stop], replacement, lots // 5, 50)
            print(f"| {stop} | {'yes' if replacement else 'no'} | {single:.3f} | {run:.3f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
