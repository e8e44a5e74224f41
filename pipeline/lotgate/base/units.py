"""Units of life, by the words that people write for them."""

import re
from dataclasses import dataclass

from ..stats.arrays import Array


@dataclass(frozen=True)
class Unit:
    name: str
    measure: str
    size: float

    def convert(self, values: Array, to: "Unit") -> Array:
        return values if self.size == to.size else values * self.size / to.size


_SPELLINGS = {
    Unit("nanoseconds", "time", 1e-9): "nanoseconds",
    Unit("microseconds", "time", 1e-6): "microseconds",
    Unit("ms", "time", 0.001): "ms msec millisecond milliseconds",
    Unit("s", "time", 1): "s sec secs second seconds sek sekunden secondes segundos",
    Unit("min", "time", 60): "min mins minute minutes minuten minutos",
    Unit("h", "time", 3600): "h hr hrs hour hours std stunden heures horas",
    Unit("kh", "time", 3_600_000): "kh khr khrs khours kilohours",
    Unit("d", "time", 86_400): "d day days tage jours",
    Unit("wk", "time", 604_800): "wk wks week weeks",
    # Reliability work takes a year as 8,760 hours.
    Unit("month", "time", 730 * 3600): "mo month months",
    Unit("y", "time", 8760 * 3600): "y yr yrs year years",
    Unit("cycles", "cycles", 1): "cyc cycle cycles zyklen",
    Unit("kcycles", "cycles", 1000): "kcycles kilocycles",
    Unit("revolutions", "revolutions", 1): "rev revs revolution revolutions umdrehungen",
    Unit("operations", "operations", 1): "ops operations actuations schaltspiele",
    Unit("km", "distance", 1): "km kilometers kilometres",
    Unit("mi", "distance", 1.609344): "mi mile miles mileage",
}
KNOWN = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SECONDS, MINUTES, HOURS = KNOWN["s"], KNOWN["min"], KNOWN["h"]
PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
"""The ticks of Arrow's timestamps and durations."""
MULTIPLES = {"hundreds": 1e2, "thousands": 1e3, "millions": 1e6, "100": 1e2, "1000": 1e3, "1000s": 1e3, "1000000": 1e6}


def known_unit(text: str) -> Unit | None:
    """The unit that text such as `hrs`, `in hours` or `thousands of cycles` names."""
    words = [word for word in re.findall(r"x(?=\d)|[^\W_]+", text.casefold()) if word not in ("in", "of", "x")]
    if len(words) == 2 and words[0] in MULTIPLES and (base := KNOWN.get(words[1])):
        return Unit(f"{MULTIPLES[words[0]]:.0f} {base.name}", base.measure, base.size * MULTIPLES[words[0]])
    return KNOWN.get(words[0]) if len(words) == 1 else None


def any_unit(text: str) -> Unit:
    """A known unit, or one that converts only to itself, such as `starts`."""
    label = text.strip().casefold()
    return known_unit(text) or Unit(label, label, 1)


def hours_in(unit: str | None) -> float | None:
    """None for a unit that is no time, such as cycles. Times that name no unit are taken for hours."""
    known = any_unit(unit or "h")
    return known.size / HOURS.size if known.measure == "time" else None
