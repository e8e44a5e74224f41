"""Risks and forecasts on tests that depart from their plans: python -m benchmarks.real_tests [LOTS]

Simulated lots are inspected off the plan's times, lose units, or stand in small groups.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import lotgate

RISKS = {"kind": "sequential", "theta0": 30_000, "theta1": 10_000, "alpha": 0.1, "beta": 0.1}
THREE = RISKS | {"n": 120, "readpoints": [168, 500, 1000]}
EIGHT = RISKS | {"alpha": 0.05, "n": 77, "readpoints": [168, 500, 1000, 2000, 3000, 4000, 6000, 8000]}
YOUNG = {"kind": "time_terminated", "n": 65, "r": 4, "stop_time": 1000, "usual_life": 49_498}
NO_FAILURE = {"kind": "time_terminated", "n": 45, "r": 1, "stop_time": 1000}


@dataclass(frozen=True)
class Departure:
    late_by: float = 0
    lost: int = 0
    """So many units leave at the first inspection, if they still work."""
    misses_second: bool = False

    def times(self, plan: dict) -> np.ndarray:
        times = np.array(plan["readpoints"]) + self.late_by
        return np.delete(times, 1) if self.misses_second else times


DEPARTURES = {
    "As planned": Departure(),
    "An hour early": Departure(late_by=-1),
    "Two hours late": Departure(late_by=2),
    "A day early": Departure(late_by=-24),
    "A day late": Departure(late_by=24),
    "The second readpoint is missed": Departure(misses_second=True),
    "One unit is lost": Departure(lost=1),
    "Ten units are lost, and a day late": Departure(late_by=24, lost=10),
}


def audited(log: pd.DataFrame, plan: dict, **keys) -> pd.DataFrame:
    keys |= {"strict": True, "columns": {name: name for name in log}}
    decisions = lotgate.audit(log, {"plans": {"p": plan}, "input": keys}).decisions
    return decisions.set_axis(decisions.lot.astype(int)).sort_index()


def readpoint_log(plan: dict, mean: float, times: np.ndarray, lots: int, lost: int = 0) -> pd.DataFrame:
    lives = np.random.default_rng(33).exponential(mean, (lots, plan["n"]))
    leaves = (np.arange(plan["n"]) < lost) & (lives > times[0])
    failed_by = (np.where(leaves, np.inf, lives)[..., None] <= times).sum(axis=1)
    failures = np.diff(failed_by, prepend=0)
    units = plan["n"] - (failed_by - failures) - np.outer(leaves.sum(axis=1), times > times[0])
    columns = {"lot": np.arange(lots).repeat(len(times)), "time": np.tile(times, lots)}
    return pd.DataFrame(columns | {"units": units.ravel(), "failures": failures.ravel()})


def nightly_verdicts(log: pd.DataFrame, plan: dict) -> np.ndarray:
    """Return the verdicts, with a row for the night after each inspection."""
    nights = [audited(log[log.time <= time], plan, failures_are="new") for time in np.unique(log.time)]
    return np.array([night.verdict.to_numpy(str) for night in nights])


def readpoint_risks(plan: dict, departure: Departure, lots: int) -> dict[str, float]:
    """Return the shares of lots that went wrong in each way, on any night."""
    good, bad = (
        nightly_verdicts(readpoint_log(plan, plan[life], departure.times(plan), lots, departure.lost), plan)
        for life in ("theta0", "theta1")
    )
    both = np.hstack([good, bad])
    is_decided = np.isin(both, ["accept", "reject"])
    return {
        "consumer": (bad == "accept").any(axis=0).mean(),
        "producer": (good == "reject").any(axis=0).mean(),
        "undecided": 1 - is_decided[-1].mean(),
        "changed": (is_decided[:-1] & (both[1:] != both[:-1])).any(axis=0).mean(),
    }


def forecast_and_end(
    plan: dict, mean: float, now: float, lots: int, group_size: int, lost: float = 0.0
) -> pd.DataFrame:
    """Return the decisions at this time, and whether each lot `passes`. The share `lost` leaves by the stop time."""
    rng, size = np.random.default_rng(17), (lots, plan["n"] + plan.get("spares", 0))
    lives = rng.exponential(mean, size)
    leaves = rng.exponential(plan["stop_time"] / lost, size) if lost else np.full(size, np.inf)
    lot = np.arange(lots).repeat(size[1])
    words = {"failed": ["failed"], "running": ["running"], "withdrawn": ["withdrawn"]}

    def at(time: float) -> pd.DataFrame:
        end = np.minimum(np.minimum(lives, leaves), time)
        status = np.select([end == lives, end == leaves], ["failed", "withdrawn"], "running")
        log = pd.DataFrame({"lot": lot, "group": lot // group_size, "time": end.ravel(), "status": status.ravel()})
        return audited(log, plan, **words)

    return at(now).assign(passes=at(plan["stop_time"]).verdict == "accept")


def forecast_cases(lots: int) -> Iterator[tuple[str, pd.DataFrame]]:
    for size in (1, 4, 6):
        yield f"Usual lots in groups of {size}, at 24 h", forecast_and_end(YOUNG, 49_498, 24, lots, size)
    for now in (24, 500):
        yield f"Lots of a third of that life, in groups of 4, at {now} h", forecast_and_end(YOUNG, 16_500, now, lots, 4)
    yield "2% of units are lost, at 400 h", forecast_and_end(NO_FAILURE, 200_000, 400, lots, lots, 0.02)
    yield "The same, with two spares", forecast_and_end(NO_FAILURE | {"spares": 2}, 200_000, 400, lots, lots, 0.02)


def main(lots: int) -> None:
    print("| the test | readpoints | consumer's risk | producer's risk | undecided | verdict changed |")
    print(f"| --- |{' ---: |' * 5}")
    for plan in (THREE, EIGHT):
        for name, departure in DEPARTURES.items():
            shares = " | ".join(f"{share:.3f}" for share in readpoint_risks(plan, departure, lots).values())
            print(f"| {name} | {len(plan['readpoints'])} | {shares} |", flush=True)
    print("\n| running lots | mean chance given | share that passed |\n| --- | ---: | ---: |")
    for name, found in forecast_cases(lots):
        given = found[found.accept_chance.notna()]
        print(f"| {name} | {given.accept_chance.mean():.2f} | {given.passes.mean():.2f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4000)
