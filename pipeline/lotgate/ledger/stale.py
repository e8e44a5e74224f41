"""Which running lots have stood still for too long, and whether the whole feed has."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .runs import Calendar, seconds_between
from .tables import LotRow, unescaped


@dataclass(frozen=True)
class Staleness:
    lots: dict[str, str] = field(default_factory=dict)
    """For each stale lot, when its log last gained anything."""
    feed: str | None = None
    """The same for all the logs, if they are stale."""


def staleness(lots: Iterable[LotRow], waits: Mapping[str, float], calendar: Calendar, allowed: float) -> Staleness:
    """`waits` has the seconds from a lot's last readpoint to its next, by its key. Until then nothing is due."""
    stale, last_gain, is_any_waiting = {}, "", False
    for lot in lots:
        grown = calendar.date_of(lot.grown or lot.since)
        if lot.grown:
            last_gain = max(last_gain, grown)
        if lot.disposition != "testing":
            continue
        if seconds_between(grown, calendar.tonight) > allowed + waits.get(lot.lot, 0.0):
            stale[unescaped(lot.name)] = grown
        else:
            is_any_waiting = True
    is_feed_stale = last_gain and not is_any_waiting and seconds_between(last_gain, calendar.tonight) > allowed
    return Staleness(stale, last_gain if is_feed_stale else None)
