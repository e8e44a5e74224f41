"""Write the simulated sample files, and those of the htol example: python sample_data/simulate.py

Three products are tested under the plans of config/production.toml. Most lots are good, some are poor, a few wear
out, and the newest tests are still running. The verdicts on record come from a bench that keeps the plans badly.
"""

import csv
import datetime
import itertools
import math
import random
from pathlib import Path

LOTS_PER_PRODUCT = 20
HEADER = ["Batch", "Serial", "Hours", "State", "Chamber"]

Unit = tuple[float, str]


def lives(rng: random.Random, n: int, mean: float, shape: float) -> list[float]:
    return sorted(round(rng.weibullvariate(mean, shape), 1) for _ in range(n))


def until(times: list[float], end: float) -> list[Unit]:
    return [(time, "Failed") if time <= end else (end, "Survived") for time in times]


def relay(rng: random.Random, quality: float, week: int) -> tuple[list[Unit], bool]:
    """Twenty units, until the tenth failure. The bench passes an estimate that is nearly high enough."""
    times = lives(rng, 20, 2000 * quality, 6 if week % 9 == 0 else 1)
    units = until(times, times[9] if week < LOTS_PER_PRODUCT else 240.0)
    return units, sum(time for time, _ in units) / 10 > 900


def fan(rng: random.Random, quality: float, week: int) -> tuple[list[Unit], bool]:
    """39 units for 500 hours. One test was cut short, and its lot released."""
    units = until(lives(rng, 39, 10_000 * quality, 1), 310.0 if week in (7, LOTS_PER_PRODUCT) else 500.0)
    return units, sum(state == "Failed" for _, state in units) < 5


def supply(rng: random.Random, quality: float, week: int) -> tuple[list[Unit], bool]:
    """Twenty sockets, refilled. The bench runs for a fixed 480 hours, though the plan decides sooner."""
    end, clock, failures = 480.0 if week < LOTS_PER_PRODUCT else 24.0, 0.0, []
    while (clock := clock + rng.expovariate(20 / (3000 * quality))) < end:
        failures.append((round(clock, 1), "Failed"))
    return failures + [(end, "Survived")] * 20, len(failures) < 7


def readpoints(rng: random.Random) -> list[list[str]]:
    """77 units a lot, looked at three times. The last lot has not reached its last readpoint."""
    rows = [["Lot", "168 h", "500 h", "1000 h"]]
    for week in range(1, 9):
        times, cells = lives(rng, 77, rng.choice([200_000, 200_000, 15_000]), 1), []
        for before, now in ((0, 168), (168, 500), (500, 1000)):
            on_test = [time for time in times if time > before]
            cells.append(f"{sum(time <= now for time in on_test)}/{len(on_test)}")
        rows.append([f"IC-W{week:02}", *cells[:2], cells[2] if week < 8 else ""])
    return rows


def htol(rng: random.Random) -> dict[str, list[list[str]]]:
    """The example of `lotgate init --example htol`: 40 FIT at 55 °C and 0.7 eV, and 400 FIT from the 17th lot on."""
    files = {"lots.csv": [["lot", "date", "temperature"]]}
    for month in range(24):
        lot, celsius = f"Q{month + 1:02}", (125, 135, 150)[month % 3]
        factor = math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / (celsius + 273.15)))
        times = lives(rng, 77, 1e9 / (40 if month < 16 else 400) / factor, 1)
        sheet = files.setdefault(f"readpoints/{celsius}C.csv", [["Lot", "Hours", "Sample Size", "New Failures"]])
        looks = [0, 168, 500, 1000][: 4 if month < 23 else 2]
        for before, now in itertools.pairwise(looks):
            on_test = [time for time in times if time > before]
            sheet.append([lot, str(now), str(len(on_test)), str(sum(time <= now for time in on_test))])
        files["lots.csv"].append([lot, f"{2025 + month // 12}-{month % 12 + 1:02}-05", str(celsius)])
    return files


def main(folder: Path, example: Path) -> None:
    rng = random.Random(2696)
    log, lots = [HEADER], [["lot", "recorded", "date"]]
    for product, test in (("RLY", relay), ("FAN", fan), ("PSU", supply)):
        for week in range(1, LOTS_PER_PRODUCT + 1):
            lot, chamber = f"{product}-W{week:02}", rng.choice("ABC")
            units, passed = test(rng, rng.choice([1.6, 1.4, 1.2, 1.2, 1.0, 1.0, 0.3]), week)
            log += [[lot, f"{week:02}{n:03}", f"{time:g}", state, chamber] for n, (time, state) in enumerate(units, 1)]
            recorded = "" if week == LOTS_PER_PRODUCT else "released" if passed else "scrapped"
            lots.append([lot, recorded, datetime.date.fromisocalendar(2026, week, 5).isoformat()])
    files = {"simulated_production.csv": log, "simulated_lots.csv": lots, "simulated_readpoints.csv": readpoints(rng)}
    paths = {folder / name: rows for name, rows in files.items()}
    for path, rows in (paths | {example / name: rows for name, rows in htol(random.Random(108)).items()}).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(__file__).parent, Path(__file__).parents[1] / "pipeline/lotgate/cli/starter/htol")
