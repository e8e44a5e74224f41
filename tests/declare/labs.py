"""Simulate the laboratories of labs.toml: each night's file, and the true totals of what has been logged."""

import random
import re
import tomllib
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

LABS = tomllib.loads(Path(__file__).with_name("labs.toml").read_text(encoding="utf-8"))
FAILED, SURVIVED, RUNNING = range(3)
READPOINTS = (168, 500, 1000)


class Lot(NamedTuple):
    rows: list[dict]
    totals: tuple
    """Its units, its failures and its least total life."""
    later_rows: tuple = ()
    """These come in the next night's file."""


def _lives(rng, length, count, decimals=0):
    return [max(1, round(rng.expovariate(0.25 / length), decimals or None)) for _ in range(count)]


def _unit_rows(lives, length):
    return [
        {"position": position, "time": min(life, length), "status": FAILED if life < length else SURVIVED}
        for position, life in enumerate(lives, 1)
    ]


def _totals(rows):
    return len(rows), sum(row["status"] == FAILED for row in rows), sum(row["time"] for row in rows)


def units(rng, length, decimals):
    rows = _unit_rows(_lives(rng, length, rng.randint(8, 14), decimals), length)
    return Lot(rows, _totals(rows))


def to_failure(rng, length, decimals):
    rows = _unit_rows(_lives(rng, length, 10, decimals), float("inf"))
    return Lot(rows, _totals(rows))


def grouped(rng, length, decimals):
    each = _unit_rows(_lives(rng, length, 20), length)
    failures = [row | {"count": 1} for row in each if row["status"] == FAILED]
    return Lot([*failures, {"time": length, "status": SURVIVED, "count": 20 - len(failures)}], _totals(each))


def life_table(rng, length, decimals):
    lot = grouped(rng, length, decimals)
    rows = [
        {"time": row["time"], "new": 1, "left": 0}
        if row["status"] == FAILED
        else row | {"new": 0, "left": row["count"]}
        for row in lot.rows
    ]
    return Lot(sorted(rows, key=lambda row: row["time"]), lot.totals)


def readpoints(rng, length, decimals):
    rows, so_far, life, before = [], 0, 0, 0
    for time in READPOINTS:
        new = rng.choice([0, 0, 0, 1, 2])
        rows.append({"time": time, "units": 77, "on_test": 77 - so_far, "new": new, "so_far": so_far + new})
        so_far, life, before = so_far + new, life + new * before, time
    return Lot(rows, (77, so_far, life + (77 - so_far) * before))


def across(rng, length, decimals):
    lot = readpoints(rng, length, decimals)
    cells = [f"{row['new']}/{row['on_test']}" for row in lot.rows]
    return Lot([dict(zip(("first", "second", "third"), cells, strict=True))], lot.totals)


def summary(rng, length, decimals):
    totals = units(rng, length, decimals).totals
    return Lot([dict(zip(("units", "new", "total"), totals, strict=True))], totals)


def repairs(rng, length, decimals):
    rows = []
    for position in range(1, 6):
        watched = rng.randint(length // 2, length)
        times = sorted(rng.sample(range(1, watched), rng.randint(0, 3)))
        rows += [{"position": position, "time": time, "status": FAILED} for time in times]
        rows.append({"position": position, "time": watched, "status": SURVIVED})
    return Lot(rows, (5, len(rows) - 5, sum(row["time"] for row in rows if row["status"] == SURVIVED)))


def snapshots(rng, length, decimals):
    lot, halfway = units(rng, length, decimals), length // 2
    early = [row if row["time"] < halfway else row | {"time": halfway, "status": RUNNING} for row in lot.rows]
    return Lot(early, lot.totals, lot.rows)


def readings(rng, length, decimals):
    rows, failures, life = [], 0, 0
    for position in range(1, 7):
        loss_per_hour = rng.uniform(0.003, 0.026)
        power = {time: round(100 - loss_per_hour * time, 1) for time in (0, 250, 500, 750, 1000)}
        rows += [{"position": position, "time": time, "reading": value} for time, value in power.items()]
        failures += power[1000] < 80
        life += max(time for time, value in power.items() if value >= 80)
    return Lot(rows, (6, failures, life))


TESTS = {
    test.__name__: test
    for test in (units, to_failure, grouped, life_table, readpoints, across, summary, repairs, snapshots, readings)
}


def _line(lab, rng, number, row):
    def drawn(field):
        if span := re.fullmatch(r"(\d+)\.\.(\d+)\.?(0*)", field[1]):
            return f"{rng.uniform(int(span[1]), int(span[2])):.{len(span[3])}f}"
        return rng.choice(field[1].split("|")) if "|" in field[1] else str(cells[field[1]])

    began = datetime(2024, 1, 1, 8) + timedelta(days=number)
    cells = row | {"lot": 2400 + number, "serial": 10_000 + 100 * number + row.get("position", 0)}
    if "{ended}" in lab["row"]:
        cells["ended"] = f"{began + timedelta(hours=row['time']):%Y-%m-%d %H:%M}"
    cells["began"] = f"{began:%Y-%m-%d}"
    template = lab["row"].replace("{status}", lab["words"][row["status"]]) if "words" in lab else lab["row"]
    line = re.sub(r"\{(.*?)\}", drawn, template)
    return re.sub(r"(?<=\d)\.(?=\d)", ",", line) if lab.get("decimal") == "," else line


def nights(name, count, seed=0):
    """Yield each night's file, and the totals of the whole feed once every lot in it has ended.

    The first file has three lots, where a column names them. Every fifth night brings only one late failure's row.
    """
    lab, rng = LABS[name], random.Random(f"{name} {seed}")
    names_lots = bool(lab["truth"]["columns"]["lot"])
    totals, late_lines, number = (0, 0, 0), [], 0
    for night in range(1, count + 1):
        lines, late_lines = late_lines, []
        is_quiet = night == count or (night % 5 == 0 and names_lots)
        for _ in range(0 if lines and is_quiet else 3 if night == 1 and names_lots else 1):
            number += 1
            lot = TESTS[lab["test"]](rng, lab.get("length", 1000), int("decimal" in lab))
            rows, later_rows = list(lot.rows), list(lot.later_rows)
            if night == count and later_rows:
                rows, later_rows = later_rows, []
            if night % 5 == 4 and night < count and names_lots and lab["test"] == "units":
                later_rows = [row for row in rows if row["status"] == FAILED][:1]
                rows = [row for row in rows if row not in later_rows]
            lines += [_line(lab, rng, number, row) for row in rows]
            late_lines += [_line(lab, rng, number, row) for row in later_rows]
            totals = tuple(total + more for total, more in zip(totals, lot.totals, strict=True))
        yield "\n".join([lab["header"], *lines, ""]), totals
