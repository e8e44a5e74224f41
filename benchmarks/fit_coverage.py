"""How often the bounds of `lotgate fit` hold, on simulated tests: `python -m benchmarks.fit_coverage [GROUPS]`."""

import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lotgate.base.tables.frames import to_frame
from lotgate.fit import run_fit

SHAPE, SCALE, ENERGY = 2.0, 1000.0, 0.7
RIVAL_SHAPE, RIVAL_SCALE = 0.8, 1200.0
BOUNDS = ("shape_lower", "shape_upper", "b10_lower", "activation_energy_lower", "activation_energy_upper")
LEVEL = 0.05
"""At which a check warns, in a run of one group."""


class Design(NamedTuple):
    units: int
    last_failure: int | None = None
    stop: float = np.inf
    readpoints: tuple[float, ...] = ()
    temperatures: tuple[float, ...] = (85,)
    lots: int = 1
    lot_spread: float = 0
    """The standard deviation of ln(scale) from lot to lot."""
    slip: float = 0
    """Each of a lot's inspections is early or late by up to so many hours, and is logged when it was made."""
    is_inspected_once: bool = False
    """Each unit at an age of its own, up to `stop`."""
    lost: float = 0
    """The share of units that are due to be withdrawn, at a random time."""
    has_rival: bool = False
    """Whether a second mode competes with the one that is measured."""


READPOINTS, HEATS = (168, 336, 500, 700), (85, 105, 125)
DESIGNS = {
    "10 units, to failure 3": Design(10, last_failure=3),
    "10 units, to failure 5": Design(10, last_failure=5),
    "50 units, to failure 20": Design(50, last_failure=20),
    "20 units, to a time": Design(20, stop=550),
    "100 units, to a time": Design(100, stop=500),
    "100 units, to a time, 20% lost": Design(100, stop=500, lost=0.2),
    "20 units, 4 readpoints": Design(20, readpoints=READPOINTS),
    "77 units, 4 readpoints": Design(77, readpoints=READPOINTS),
    "77 units, 4 readpoints, 20% lost": Design(77, readpoints=READPOINTS, lost=0.2),
    "3 lots of 26, readpoints up to an hour off": Design(78, readpoints=READPOINTS, lots=3, slip=1),
    "3 lots of 26, readpoints up to a day off": Design(78, readpoints=READPOINTS, lots=3, slip=24),
    "60 units, each inspected once": Design(60, stop=1500, is_inspected_once=True),
    "One of two modes, 40 units, 3 readpoints": Design(40, readpoints=(168, 500, 1000), has_rival=True),
    "One of two modes, 300 units, 3 readpoints": Design(300, readpoints=(168, 500, 1000), has_rival=True),
    "2 lots of 5, to a time": Design(10, stop=900, lots=2),
    "30 lots of 5, to a time": Design(150, stop=400, lots=30),
    "9 lots of 20, alike": Design(180, stop=800, lots=9),
    "9 lots of 20, whose scales differ by 10%": Design(180, stop=800, lots=9, lot_spread=0.1),
    "9 lots of 20, whose scales differ by 40%": Design(180, stop=800, lots=9, lot_spread=0.4),
    "3 temperatures of 6 units, to a time": Design(18, stop=300, temperatures=HEATS),
    "3 temperatures of 30 units, to a time": Design(90, stop=300, temperatures=HEATS),
    "3 temperatures of 3 lots of 10, 3 readpoints": Design(90, readpoints=(48, 168, 500), temperatures=HEATS, lots=9),
}


def simulated(design: Design, groups: int, seed: int = 0, shape: Any = SHAPE) -> pd.DataFrame:
    """Return a row for each unit. The typical scale is `SCALE` at the first temperature."""
    random, size = np.random.default_rng(seed), (groups, design.units)
    lot = np.arange(design.units) % design.lots
    temperature = np.resize(design.temperatures, design.units)
    kelvin = temperature + 273.15
    by_heat = np.exp(ENERGY / 8.617333262e-5 * (1 / kelvin - 1 / kelvin[0]))
    life = SCALE * by_heat * random.weibull(shape, size)
    life *= np.exp(design.lot_spread * random.normal(size=(groups, design.lots)))[:, lot]

    columns = {}
    if design.has_rival:
        rival_life = RIVAL_SCALE * by_heat * random.weibull(RIVAL_SHAPE, size)
        columns["mode"] = np.where(life < rival_life, "wear", "short")
        life = np.minimum(life, rival_life)
    if design.readpoints or design.is_inspected_once:
        failed, times = _inspected(design, life, lot, random)
    else:
        stop = np.sort(life)[:, [design.last_failure - 1]] if design.last_failure else design.stop
        stop = np.minimum(stop, _lost_at(design, design.stop, size, random))
        failed, times = life <= stop, {"time": np.minimum(life, stop)}
    columns = {name: np.where(failed, values, "") for name, values in columns.items()}
    columns |= times | {"status": np.where(failed, "failed", "survived")}

    group = pd.Series(np.repeat([f"G{number:05}" for number in range(groups)], design.units))
    names = group + "-" + np.tile(lot, groups).astype(str) if design.lots > 1 else group
    flat = {name: values.ravel() for name, values in columns.items()}
    log = pd.DataFrame({"lot": names, "group": group, **flat, "temperature": np.tile(temperature, groups)})
    return log[log.time > 0]


def _lost_at(design: Design, length: float, size: tuple[int, ...], random: np.random.Generator) -> Any:
    return np.where(random.random(size) < design.lost, length * random.random(size), np.inf)


def _inspected(design: Design, life: Any, lot: Any, random: np.random.Generator) -> tuple[Any, dict[str, Any]]:
    """Return which units were found failed, and the times of their looks. A lost unit ends at its last look."""
    if design.is_inspected_once:
        looks = design.stop * random.uniform(0.05, 1, (*life.shape, 1))
    else:
        slips = design.slip * random.uniform(-1, 1, (len(life), design.lots, len(design.readpoints)))
        looks = (design.readpoints + slips)[:, lot]
    is_made = looks < _lost_at(design, looks.max(), life.shape, random)[..., None]
    finds_it_good = looks < life[..., None]
    last_good = np.where(is_made & finds_it_good, looks, 0).max(axis=2)
    found_at = np.where(is_made & ~finds_it_good, looks, np.inf).min(axis=2)
    failed = np.isfinite(found_at)
    return failed, {"time": np.where(failed, found_at, last_good), "last_good": np.where(failed, last_good, np.nan)}


def fitted(log: pd.DataFrame) -> pd.DataFrame:
    """Return the table of fits, with the p-value of each check."""
    keys = {"strict": True, "columns": {name: name for name in log}, "failed": ["failed"], "survived": ["survived"]}
    fits = run_fit(log, {"input": keys}, None)
    p_values = {f"{name}_p": values[fits.sample] for name, values in fits.checks._asdict().items()}
    return to_frame(fits.table).assign(**p_values)


def measured(design: Design, groups: int, seed: int = 0) -> pd.DataFrame:
    """Return a fit for each simulated group, of the failures whose true law is known."""
    fits = fitted(simulated(design, groups, seed))
    return fits[fits["mode"] == "wear"] if design.has_rival else fits


def coverage(fits: pd.DataFrame) -> dict[str, float]:
    """Return the share of each bound that is true, among the fits that give it."""
    at_first = fits[fits.temperature == fits.temperature.min()]
    truths = (SHAPE, SHAPE, SCALE * (-np.log(0.9)) ** (1 / SHAPE), ENERGY, ENERGY)
    found = {}
    for name, truth in zip(BOUNDS, truths, strict=True):
        bound = (at_first if name == "b10_lower" else fits)[name].dropna()
        if len(bound):
            found[name] = float((bound <= truth if name.endswith("lower") else bound >= truth).mean())
    return found


def table_row(name: str, groups: int) -> str:
    fits = measured(DESIGNS[name], groups)
    held = coverage(fits)
    shares = [fits.shape_lower.notna().mean(), (fits.bend_p <= LEVEL).mean(), (fits.lots_p <= LEVEL).mean()]
    cells = [f"{share:.0%}" for share in shares] + [f"{held[bound]:.0%}" if bound in held else "" for bound in BOUNDS]
    if DESIGNS[name].lots == 1:
        cells[2] = ""
    return f"| {name} | {fits.failures.mean():.0f} | {' | '.join(cells)} |"


def main(groups: int = 1000) -> None:
    print(
        "| test | failures | given bounds | bend | lots differ | shape, lower | upper | B10 | energy, lower | upper |"
    )
    print("| --- |" + " ---: |" * 9)
    for name in DESIGNS:
        print(table_row(name, groups), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
