"""A simulated life test, and the log that each kind of laboratory would keep of it on a given night."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import gamma

import numpy as np
import pandas as pd

READPOINTS = [50, 100, 200, 350, 500, 750, 1000, 1500]
STRESS = {"activation_energy": 0.7, "use_temperature": 120, "test_temperature": 125}
_FAILURES_A_SOCKET = 14
_OUTAGE = 60.0


def factor(temperature):
    return np.exp(0.7 / 8.617333262e-5 * (1 / (120 + 273.15) - 1 / (temperature + 273.15)))


@dataclass(frozen=True)
class Bench:
    """Lots of n units or sockets. Every array has a row for each lot and a column for each unit."""

    start: np.ndarray
    """On the lot's clock."""
    age: np.ndarray
    """At the start."""
    leaves: np.ndarray
    failures: np.ndarray
    """On the clock, with a further axis for the failures of one socket."""
    temperature: np.ndarray
    replaced: bool

    @classmethod
    def run(cls, rng, size, mean, shape, stress, replaced, habit):
        start = np.broadcast_to(habit.starts(size[1]), size)
        age = rng.uniform(0, mean / 2, size) * habit.used
        leaves = np.where(rng.random(size) < habit.withdrawn, rng.uniform(0, READPOINTS[-1], size), np.inf)
        temperature = rng.uniform(122, 128, size) if stress == "each unit" else np.full(size, 125.0)
        scale = mean / gamma(1 + 1 / shape) / (1 if stress == "none" else factor(temperature)[..., None])
        hazards = rng.exponential(size=(*size, _FAILURES_A_SOCKET if replaced else 1)).cumsum(axis=2)
        lives = scale * (hazards + (age[..., None] / scale) ** shape) ** (1 / shape) - age[..., None]
        return cls(start, age, leaves, start[..., None] + lives, temperature, replaced)

    def at(self, now):
        return Night(self, now)


@dataclass(frozen=True)
class Night:
    bench: Bench
    now: float | np.ndarray
    """The lot's clock, or one for each of its units."""

    @cached_property
    def rows(self):
        """A row for each failure, and one for each unit or socket that is left. Times are on the lot's clock."""
        bench, end = self.bench, np.minimum(self.bench.leaves, self.now)
        has_failed = bench.failures <= end[..., None]
        is_left = (bench.start < end) & (bench.replaced | ~has_failed[..., 0])

        def table(lot, unit, time, status):
            own = {name: getattr(bench, name)[lot, unit] for name in ("start", "age", "temperature")}
            return pd.DataFrame({"lot": lot, "socket": unit, "time": time, "status": status, **own})

        lot, unit, _ = np.nonzero(has_failed)
        status = np.where(end < self.now, "withdrawn", "running")[is_left]
        return pd.concat(
            [table(lot, unit, bench.failures[has_failed], "failed"), table(*np.nonzero(is_left), end[is_left], status)],
            ignore_index=True,
        )


def plain(night):
    return night.rows[["lot", "time", "status"]]


def with_starts(night):
    return night.rows[["lot", "time", "status", "start"]]


def used_units(night):
    return plain(night).assign(start=night.rows.age, time=night.rows.time + night.rows.age)


def ages(night):
    return plain(night).assign(time=night.rows.time - night.rows.start)


def ages_called_survived(night):
    return ages(night).replace({"status": {"running": "survived"}})


def inspections(night):
    times, rows = np.array([0, *READPOINTS]), plain(night)
    after, failed = np.searchsorted(times, rows.time), rows.status == "failed"
    return rows.assign(
        time=times[after - (~failed & (times[after] > rows.time))], last_good=np.where(failed, times[after - 1], np.nan)
    )


def readpoints(night):
    lots, n = night.bench.start.shape
    times = [time for time in READPOINTS if time <= night.now]
    so_far = (night.bench.failures[..., None] <= times).sum(axis=(1, 2))
    columns = {"lot": np.arange(lots).repeat(len(times)), "time": np.tile(times, lots), "units": n}
    return pd.DataFrame(columns | {"failures": np.diff(so_far, prepend=0).ravel()})


def fresh_samples(night):
    """Each inspection takes its own share of the units, and no other sees them."""
    lots, n = night.bench.start.shape
    shares = zip(READPOINTS, np.array_split(np.arange(n), min(n, len(READPOINTS))), strict=False)
    return pd.concat(
        pd.DataFrame({"lot": range(lots), "time": time, "units": len(units)}).assign(
            failures=(night.bench.failures[:, units, 0] <= time).sum(axis=1)
        )
        for time, units in shares
        if time <= night.now
    ).reset_index(drop=True)


def failures_only(night):
    return plain(night).query("status == 'failed'")


def summaries(night):
    rows = night.rows.assign(failures=night.rows.status == "failed")
    rows["total_life"] = rows.time * ~(rows.failures & night.bench.replaced)
    return (
        rows.groupby("lot", as_index=False)[["failures", "total_life"]].sum().assign(units=night.bench.start.shape[1])
    )


def readings(night):
    times = np.array([time for time in READPOINTS if time <= night.now])
    lot, unit, place = np.indices((*night.bench.start.shape, len(times))).reshape(3, -1)
    return pd.DataFrame(
        {"lot": lot, "unit": unit, "time": times[place], "reading": times[place] / night.bench.failures[lot, unit, 0]}
    )


def gaps(night):
    rows = night.rows.sort_values(["lot", "socket", "time"])
    since = rows.groupby(["lot", "socket"]).time.shift(fill_value=0)
    return rows[["lot", "status"]].assign(position=rows.socket, time=rows.time - since)


def _spells(night, pauses_at):
    """Each unit is off test for a while, once it has run for this long."""
    rows = night.rows.assign(unit=night.rows.socket, pause=pauses_at)
    has_paused = rows.time > rows.pause
    first = rows.assign(time=np.minimum(rows.time, rows.pause), status=rows.status.mask(has_paused, "survived"))
    second = rows.assign(start=rows.pause + _OUTAGE, time=rows.time + _OUTAGE)[has_paused]
    return pd.concat([first, second], ignore_index=True)[["lot", "unit", "start", "time", "status"]]


def around_an_outage(night):
    return _spells(night, 150.0)


def with_own_pauses(night):
    """Half the units pause, and so are younger than the rest."""
    pauses_at = np.where(night.bench.start.shape[1] // 2 > np.arange(night.bench.start.shape[1]), 150.0, np.inf)
    ages = night.now - np.clip(night.now - pauses_at, 0, _OUTAGE)
    paused = Night(night.bench, ages)
    return _spells(paused, pauses_at[paused.rows.socket])


def blank_ends(night):
    rows = night.rows
    is_running = rows.status == "running"
    cause = np.where(rows.status == "failed", "worn", "")
    return rows[["lot"]].assign(time=rows.time.mask(is_running), last_seen=rows.time.where(is_running), failed_if=cause)


@dataclass(frozen=True)
class Habit:
    """How a test is run and logged. `layouts` are those of lotgate that read it, without and with replacement."""

    write: Callable[[Night], pd.DataFrame]
    layouts: tuple[str | None, str | None]
    keys: dict
    starts: Callable[[int], np.ndarray] = np.zeros
    used: bool = False
    withdrawn: float = 0.0
    has_units: bool = True
    """Whether it has a row for each unit, which can then have a temperature of its own."""
    is_final: bool = True
    """Whether it has a clock, without which no verdict is final."""
    grows: bool = False
    """Whether the first nights' logs lack some of the units, though all began together."""


def _one_by_one(n):
    return np.arange(n) * 1000 / n


def _two_batches(n):
    return np.where(np.arange(n) < n // 4, 0, 300.0)


UNITS = ("unit rows", None)
HABITS = {
    "unit rows": Habit(plain, ("unit rows", "sockets"), {}),
    "withdrawals": Habit(plain, UNITS, {}, withdrawn=0.1),
    "staggered starts": Habit(with_starts, UNITS, {"start_is": "clock"}, _one_by_one),
    "two batches": Habit(with_starts, UNITS, {"start_is": "clock"}, _two_batches),
    "used units": Habit(used_units, UNITS, {"start_is": "age"}, used=True),
    "ages": Habit(ages, UNITS, {}, _one_by_one, is_final=False),
    "ages, called survived": Habit(ages_called_survived, UNITS, {}, _one_by_one, is_final=False),
    "inspections": Habit(inspections, ("unit rows", "sockets"), {}),
    "readpoints": Habit(
        readpoints, ("readpoints", "readpoints, with replacement"), {"failures_are": "new"}, has_units=False
    ),
    "fresh samples": Habit(
        fresh_samples,
        ("fresh samples", "fresh samples, with replacement"),
        {"repeats": "add"},
        has_units=False,
        is_final=False,
        grows=True,
    ),
    "failures only": Habit(
        failures_only, ("failures only", "failures only, with replacement"), {"failures_only": True}, has_units=False
    ),
    "summaries": Habit(summaries, ("summaries", "summaries"), {}, has_units=False, is_final=False),
    "readings": Habit(readings, ("readings", None), {"fails_above": 1}, has_units=False),
    "spells": Habit(around_an_outage, ("stints", None), {"repeats": "stints"}, has_units=False),
    "spells, own pauses": Habit(
        with_own_pauses, ("stints", None), {"repeats": "stints"}, has_units=False, is_final=False
    ),
    "blank ends": Habit(blank_ends, ("unit rows", "sockets"), {}),
    "gaps": Habit(gaps, (None, "gaps"), {"time_is": "gap"}, has_units=False),
}
