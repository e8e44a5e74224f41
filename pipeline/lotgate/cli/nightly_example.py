"""A simulated production line: five weeks of lots, with a ledger that has followed them up to last night."""

import math
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ..audit import audit
from ..ledger.opening import writing
from ..ledger.requests import Request
from ..ledger.reviews import record

CONFIG, LOG, LOTS, LEDGER = "lotgate.toml", "logs/life_test.csv", "lots.csv", "ledger.db"
_DAYS = 35
_REVIEWER = "Quality engineer (simulated)"
_MODES = {
    "PSU": ["Capacitor"] * 5 + ["Solder joint"] * 3 + ["MOSFET", "Connector"],
    "FAN": ["Bearing"] * 3 + ["Winding"],
}


@dataclass(frozen=True)
class _Lot:
    name: str
    day: int
    """On which it went on test."""
    lives: list[tuple[int, str]]
    """Each unit's hours and failure mode."""
    hours: int
    """For which the bench runs it."""
    group: str = ""


def _lots() -> list[_Lot]:
    """Most are drawn at their usual life. A few are set, so that the morning has one of everything."""
    draw, lots = random.Random(5), []
    for number, (kind, units, mean, hours) in enumerate([("PSU", 30, 14_000, 700), ("FAN", 24, 25_000, 240)] * 8):
        lives = [
            (round(-mean * math.log(1 - draw.random())) + 30, _MODES[kind][int(draw.random() * len(_MODES[kind]))])
            for _ in range(units)
        ]
        name = f"{kind}-{101 + number}"
        fixed = {
            "PSU-101": [(10**6, "")] * 12,
            "PSU-105": [(hour, "Capacitor") for hour in (18, 31, 52, 66, 90)],
            "FAN-106": [(70, "Bearing"), (130, "Fixture")],
            "FAN-112": [(150, "Bearing"), (236, "Bearing")],
            "PSU-113": [(40, "Solder joint"), (110, "Capacitor")],
        }.get(name, [])
        lives[: len(fixed)] = fixed
        lots.append(_Lot(name, 3 + 2 * number, [*lives, *[(10**6, "")] * (name == "FAN-106")], hours))
    return [*lots, *_relays()]


def _relays() -> list[_Lot]:
    """Supplier A earns reduced testing, and supplier B slips. The bench runs each lot as the morning told it to."""
    full, reduced, tightened = 116, 35, 231
    schedule: dict[str, list[tuple[int, int, list[int]]]] = {
        "A": [(1, full, []), (2, full, []), (8, full, []), (16, reduced, []), (23, reduced, []), (34, reduced, [])],
        "B": [(3, full, []), (9, full, []), (15, full, [22, 61]), (22, full, [48]), (29, tightened, [35])],
    }
    lots = []
    for supplier, tests in schedule.items():
        for number, (day, hours, failures) in enumerate(tests, 1):
            lives = [(hour, "Welded contact") for hour in failures] + [(10**6, "")] * (10 - len(failures))
            lots.append(_Lot(f"RLY-{supplier}{number}", day, lives, hours, f"Simulated supplier {supplier}"))
    return lots


def _files(lots: list[_Lot], day: int, first: datetime) -> dict[str, str]:
    rows, listed = ["Lot,Serial,Hours,Result,Failure Mode,Bench"], ["lot,date,Part,Customer,group"]
    for number, lot in enumerate(lot for lot in lots if lot.day < day):
        hours = min(24 * (day - lot.day), lot.hours)
        for unit, (life, mode) in enumerate(lot.lives, 1):
            result = f"FAIL,{mode}" if life <= hours else "RUNNING," if hours < lot.hours else "PASS,"
            rows.append(f"{lot.name},{lot.name[4:]}-{unit:02},{min(life, hours)},{result},{1 + number % 4}")
        listed.append(
            f"{lot.name},{first + timedelta(days=lot.day):%Y-%m-%d},{lot.name[:3]}-24,Simulated customer "
            f"{1 + number % 3},{lot.group}"
        )
    return {LOG: "\n".join([*rows, ""]), LOTS: "\n".join([*listed, ""])}


def write(folder: Path) -> None:
    """The config must be there already. The ledger sees a few of the earlier nights, and the reviews made on them."""
    lots, first = _lots(), datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(days=_DAYS)
    reviews = {
        14: Request("PSU-105", "scrap", _REVIEWER, "Five capacitors from one reel failed"),
        21: Request("FAN-106", "exclude", _REVIEWER, "The fixture's clamp stopped the rotor", unit="106-02"),
        28: Request("RLY-B3", "scrap", _REVIEWER, "Contacts welded; returned to the supplier"),
        _DAYS - 1: Request("RLY-B4", "scrap", _REVIEWER, "Contacts welded again"),
    }
    (folder / LOG).parent.mkdir(parents=True, exist_ok=True)
    for day in (7, 14, 21, 28, _DAYS - 1, _DAYS):
        for name, text in _files(lots, day, first).items():
            (folder / name).write_text(text, encoding="utf-8")
        if day < _DAYS:
            audit(folder / LOG, folder / CONFIG, folder / LOTS, as_of=first + timedelta(days=day))
        if day in reviews:
            with writing(str(folder / LEDGER)) as store:
                record(store, reviews[day], first + timedelta(days=day, hours=9))
