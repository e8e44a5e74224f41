"""How often steady processes are flagged, and how soon a slip is caught: python -m benchmarks.process [GROUPS]

Simulated lots stop as their plan says, and go through the real audit. Each group is one process.
"""

import sys

import numpy as np
import pandas as pd

import lotgate

from .lives import stopped_at, unit_log

UNITS = 40
RISKS = {"theta0": 1.0, "theta1": 0.3, "alpha": 0.1, "beta": 0.1, "n": UNITS}
PLANS = {
    "failure-terminated": {"kind": "failure_terminated", **RISKS},
    "time-terminated": {"kind": "time_terminated", "code": "C-3", "theta0": 1.0, "n": UNITS},
    "success run": {"kind": "time_terminated", "n": UNITS, "r": 1, "stop_time": 0.005},
    "sequential": {"kind": "sequential", **RISKS},
    "sequential, capped": {"kind": "sequential", "longest_life": 3.2, **RISKS},
    "demonstration, one look": {"kind": "demonstration", "goal": 0.3},
    "demonstration, any look": {"kind": "demonstration", "goal": 0.3, "looks": "any"},
}
"""The usual mean life is 1 for all. A one-look demonstration runs to one expected failure, give or take."""


def audit_groups(plan: dict, means: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """`means` has a row for each group, with its lots' true mean lives in order of date."""
    groups, size = means.shape
    config = {"plans": {"study": plan | {"usual_life": 1.0}}, "input": {"repeats": "add"}}
    lives = rng.exponential(means.reshape(-1, 1), (means.size, UNITS))
    if plan == PLANS["demonstration, one look"]:
        log = unit_log(lives, rng.uniform(0.2, 1.8, means.size) / UNITS)
    else:
        log = unit_log(lives, 0.5)
        log = stopped_at(log, lotgate.audit(log, config).decisions, False)
    lot = np.arange(means.size)
    days = pd.Timestamp("2026-01-01") + pd.to_timedelta(lot % size, "D")
    found = lotgate.audit(log, config, pd.DataFrame({"lot": lot, "group": lot // size, "date": days})).groups
    assert len(found) == groups
    return found


def false_alarms(plan: dict, groups: int, size: int, mean: float = 1.0) -> tuple[float, float]:
    """For steady processes of `size` lots: the share with alike_p ≤ 0.05, and the share flagged as slipped."""
    found = audit_groups(plan, np.full((groups, size), mean), np.random.default_rng([13, size]))
    return float((found.alike_p <= 0.05).mean()), float(found.slipped.mean())


def caught(plan: dict, groups: int, lots: int) -> float:
    """The share of processes that show as slipped after 10 usual lots and then this many at twice the rate."""
    means = np.tile(np.repeat([1.0, 0.5], [10, lots]), (groups, 1))
    return float(audit_groups(plan, means, np.random.default_rng([2, lots])).slipped.mean())


def odd_lot_found(plan: dict, groups: int) -> float:
    """The share of groups with alike_p ≤ 0.05, where one lot of 20 has ten times the rate."""
    means = np.tile(np.repeat([1.0, 0.1], [19, 1]), (groups, 1))
    return float((audit_groups(plan, means, np.random.default_rng(20)).alike_p <= 0.05).mean())


def main(groups: int) -> None:
    print("| plan | called unlike | odd lot found | flagged as slipped | doubling caught in 10 lots | in 20 | in 40 |")
    print(f"| --- |{' ---: |' * 6}")
    for name, plan in PLANS.items():
        cases = {(size, mean): false_alarms(plan, groups, size, mean) for size in (2, 5, 30) for mean in (1.0, 0.4)}
        unlike, slipped = max(one[0] for one in cases.values()), cases[30, 1.0][1]
        catches = " | ".join(f"{caught(plan, groups // 5, lots):.2f}" for lots in (10, 20, 40))
        print(
            f"| {name} | {unlike:.3f} | {odd_lot_found(plan, groups // 5):.2f} | {slipped:.4f} | {catches} |",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
