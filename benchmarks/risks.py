"""Whether each stated risk holds where features meet: python -m benchmarks.risks [LOTS]

Simulated lots at a good and a bad life are audited on each of several nights. The grid crosses plans, habits of
logging, the shape of life, stress and replacement. The plans come from each kind's own sets of keys, so a new kind
joins by itself.
"""

import itertools
import sys
from contextlib import suppress
from dataclasses import dataclass
from math import gamma

import numpy as np
import pandas as pd

import lotgate
from lotgate.audit import run
from lotgate.base.memory import Memory
from lotgate.config.loading import load_config
from lotgate.ingest.inputs import gather
from lotgate.job import Job
from lotgate.ledger.session import NoLedger
from lotgate.plans.kinds import KINDS

from .benches import HABITS, READPOINTS, STRESS, Bench

RISK, BAD = 0.1, 1000.0
NIGHTS = READPOINTS[1:]
VALUES = {"theta0": 2000.0, "theta1": BAD, "alpha": RISK, "beta": RISK, "stop_time": 500.0, "readpoints": READPOINTS}
VALUES |= {"goal": BAD, "confidence": 1 - RISK, "shape": "dfr", "target": "mean", "c": 4, "longest_life": 26_000.0}
VARIANTS = [{"looks": "any"}, {"spares": 4}, {"early_accept": False}]


def plans() -> dict[str, dict]:
    """Every set of keys for which `VALUES` has values, and each variant that it takes."""
    found = {}
    for kind, module in KINDS.items():
        for keys in [one.needs.split() for one in module.KEY_SETS if set(one.needs.split()) <= VALUES.keys()]:
            own = [key for key in keys if key in ("stop_time", "readpoints", "longest_life")]
            for variant in [{}, *VARIANTS]:
                table = {"kind": kind, **{key: VALUES[key] for key in keys}, **variant}
                for sized in (table | {"n": 40}, table)[kind == "nonparametric" :]:  # That kind finds its own n.
                    with suppress(lotgate.LotgateError):
                        lotgate.design(**sized)
                        found[", ".join([kind, *own, *variant])] = sized
                        break
    return found


@dataclass(frozen=True)
class Cell:
    plan: str
    habit: str
    shape: float
    stress: str
    replaced: bool


def cells() -> list[Cell]:
    grid = itertools.product(plans(), HABITS, (1, 2), ("none", "each unit"), (False, True))
    return [
        cell
        for cell in itertools.starmap(Cell, grid)
        if HABITS[cell.habit].layouts[cell.replaced] and (cell.stress == "none" or HABITS[cell.habit].has_units)
    ]


def measure(cell: Cell, table: dict, lots: int) -> dict[str, float] | None:
    """Shares of lots that went wrong in each way. None if lotgate refuses the combination."""
    table = table | {"replacement": cell.replaced} | ({"stress": STRESS} if cell.stress != "none" else {})
    if cell.shape != 1:
        table |= {"weibull_shape": cell.shape} | ({"theta0": BAD * 2 ** (1 / cell.shape)} if "theta0" in table else {})
        table |= {"longest_life": 26 * (BAD / gamma(1.5)) ** 2} if "longest_life" in table else {}
    try:
        plan = lotgate.design(**table).to_dict()
    except lotgate.LotgateError:
        return None
    habit, n = HABITS[cell.habit], plan.get("n", 40) + plan.get("spares", 0)
    # A lot is decided while its units are still going on test, so a plan that goes by total life states no n.
    if (habit.grows or habit.starts(n).any()) and "stop_time" not in table and "readpoints" not in table:
        table = {key: value for key, value in table.items() if key != "n"}
    is_one_look = table["kind"] == "demonstration" and "looks" not in table
    nights, found = NIGHTS[-1:] if is_one_look else NIGHTS, {}
    for side, mean in (("bad", BAD), ("good", plan.get("theta0"))):
        if mean is None:
            continue
        rng = np.random.default_rng([len(side), lots])
        bench = Bench.run(rng, (lots, n), mean, cell.shape, cell.stress, cell.replaced, habit)
        decisions = audit(bench, habit, nights, table, cell.stress)
        verdicts = decisions.verdict.fillna("continue").to_numpy(object).reshape(len(nights), lots)
        if (verdicts[-1] == "invalid").all() and not decisions.reason.str.contains("No further").any():
            return None
        is_decided = (verdicts == "accept") | (verdicts == "reject")
        if side == "bad":
            found["consumer"] = (verdicts == "accept").any(axis=0).mean()
        if side == "good" or table["kind"] == "demonstration":
            found["producer"] = (verdicts == "reject").any(axis=0).mean()
            found["producer"] -= max(plan.get("true_alpha") or 0, RISK) - RISK  # The plan prints that, and warns of it.
        changed = (is_decided[:-1] & (verdicts[1:] != verdicts[:-1])).any(axis=0).mean() * habit.is_final
        found["changed"] = max(found.get("changed", 0), changed)
        found["limits"] = max(found.get("limits", 0), missed(decisions[-lots:], mean, cell.shape))
    return found


def audit(bench: Bench, habit, nights: list[int], table: dict, stress: str) -> pd.DataFrame:
    """Lot L on night i is the lot i·lots + L. The run is as one with a ledger, which knows that it is nightly."""
    (lots, n), logs = bench.start.shape, []
    for place, night in enumerate(map(bench.at, nights)):
        log = habit.write(night)
        logs.append(
            log.assign(
                lot=log.lot + place * lots, **({} if stress == "none" else {"temperature": night.rows.temperature})
            )
        )
    log, every = pd.concat(logs, ignore_index=True), np.arange(lots * len(nights))
    listed = (
        pd.DataFrame({"lot": every, "units": n, "elapsed": np.repeat(nights, lots)})
        if "failures_only" in habit.keys
        else None
    )
    words = {"failed": ["failed"], "survived": ["survived"], "running": ["running"], "withdrawn": ["withdrawn"]}
    keys = {"strict": True, "columns": {role: role for role in log}} | words | habit.keys
    config = load_config({"plans": {"p": table}, "input": keys})
    decisions = lotgate.AuditResult(
        run(gather(log, listed, config), Job(config, memory=Memory()), NoLedger())
    ).decisions
    return decisions.set_index(decisions.lot.astype(int)).reindex(every)


def missed(decisions: pd.DataFrame, mean: float, shape: float) -> float:
    """The greatest share of lots for which a limit is on the wrong side of the truth."""
    low, high = mean / gamma(1 + 1 / shape) * (-np.log([0.9, 0.1])) ** (1 / shape)
    wrong = (
        decisions.mean_lower > mean,
        decisions.mean_upper < mean,
        decisions.tolerance_lower > low,
        decisions.tolerance_upper < high,
    )
    return max(one.mean() for one in wrong)


def faults(found: dict[str, float], lots: int) -> list[str]:
    """Beyond four standard errors, since a grid has thousands of figures."""
    most = RISK + 4 * (RISK * (1 - RISK) / lots) ** 0.5
    return [name for name, share in found.items() if share > (0 if name == "changed" else most)]


def main(lots: int) -> None:
    tables, rows = plans(), []
    for cell in cells():
        found = measure(cell, tables[cell.plan], lots)
        rows.append({"plan": cell.plan, "allowed": found is not None, **(found or {})})
        if found and faults(found, lots):
            print("FAULT", cell, {name: round(float(found[name]), 3) for name in faults(found, lots)}, flush=True)
    print(
        "| plan | cells allowed | refused | consumer's risk | producer's risk | a limit is wrong | final "
        "verdict changed |"
    )
    print(f"| --- |{' ---: |' * 6}")
    shares = ["consumer", "producer", "limits", "changed"]
    for plan, own in pd.DataFrame(rows, columns=["plan", "allowed", *shares]).groupby("plan", sort=False):
        worst = " | ".join(f"{own[name].max():.3f}".replace("nan", "–") for name in shares)
        print(f"| {plan} | {own.allowed.sum()} | {(~own.allowed).sum()} | {worst} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
