"""How often the bounds of `lotgate fit` hold, on simulated tests: `python -m benchmarks.fit_coverage [GROUPS]`."""

import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import lotgate

SHAPE, SCALE, ENERGY = 2.0, 1000.0, 0.7
BOUNDS = ("shape_lower", "shape_upper", "b10_lower", "activation_energy_lower", "activation_energy_upper")


class Design(NamedTuple):
    units: int
    last_failure: int | None = None
    stop: float = np.inf
    readpoints: tuple[float, ...] = ()
    temperatures: tuple[float, ...] = (85,)


DESIGNS = {
    "10 units, to failure 3": Design(10, last_failure=3),
    "10 units, to failure 5": Design(10, last_failure=5),
    "50 units, to failure 20": Design(50, last_failure=20),
    "20 units, to a time": Design(20, stop=550),
    "100 units, to a time": Design(100, stop=500),
    "20 units, 4 readpoints": Design(20, readpoints=(168, 336, 500, 700)),
    "77 units, 4 readpoints": Design(77, readpoints=(168, 336, 500, 700)),
    "3 temperatures of 6 units, to a time": Design(18, stop=300, temperatures=(85, 105, 125)),
    "3 temperatures of 30 units, to a time": Design(90, stop=300, temperatures=(85, 105, 125)),
}


def simulated(design: Design, groups: int, seed: int = 0, shape: Any = SHAPE) -> pd.DataFrame:
    """Each lot is a group. The scale is `SCALE` at the first temperature."""
    temperature = np.resize(design.temperatures, design.units)
    kelvin = temperature + 273.15
    scale = SCALE * np.exp(ENERGY / 8.617333262e-5 * (1 / kelvin - 1 / kelvin[0]))
    life = scale * np.random.default_rng(seed).weibull(shape, (groups, design.units))
    stop = np.sort(life)[:, [design.last_failure - 1]] if design.last_failure else design.stop
    if design.readpoints:
        looks = np.array([0, *design.readpoints])
        failed, after = life <= looks[-1], np.searchsorted(looks, life).clip(max=len(looks) - 1)
        times = {"time": looks[after], "last_good": np.where(failed, looks[after - 1], np.nan)}
    else:
        failed, times = life <= stop, {"time": np.minimum(life, stop)}
    lot = np.repeat([f"G{one:05}" for one in range(groups)], design.units)
    columns = {name: values.ravel() for name, values in times.items()}
    status = np.where(failed, "failed", "survived").ravel()
    return pd.DataFrame(
        {"lot": lot, "group": lot, **columns, "status": status, "temperature": np.tile(temperature, groups)}
    )


def fitted(log: pd.DataFrame) -> pd.DataFrame:
    keys = {"strict": True, "columns": {name: name for name in log}, "failed": ["failed"], "survived": ["survived"]}
    return lotgate.fit(log, {"input": keys})


def coverage(fits: pd.DataFrame) -> dict[str, float]:
    """Among the groups that are given each bound."""
    at_first = fits[fits.temperature == fits.temperature.min()]
    truths = (SHAPE, SHAPE, SCALE * (-np.log(0.9)) ** (1 / SHAPE), ENERGY, ENERGY)
    found = {}
    for name, truth in zip(BOUNDS, truths, strict=True):
        if len(bound := (at_first if name == "b10_lower" else fits)[name].dropna()):
            found[name] = float((bound <= truth if name.endswith("lower") else bound >= truth).mean())
    return found


def main(groups: int = 4000) -> None:
    print("| test | mean failures | given bounds | shape, lower | upper | B10, lower | energy, lower | upper |")
    print("| --- |" + " ---: |" * 7)
    for name, design in DESIGNS.items():
        fits = fitted(simulated(design, groups))
        held = coverage(fits)
        cells = [f"{fits.failures.mean():.0f}", f"{fits.shape_lower.notna().mean():.0%}"]
        print("|", " | ".join([name, *cells, *(f"{held[one]:.0%}" if one in held else "" for one in BOUNDS)]), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
