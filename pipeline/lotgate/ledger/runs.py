"""The audits of a feed so far: the dates for which they stood, and the changes that they have told."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from .lot_file import is_version_2, signature_of
from .standing import SHIPPING
from .store import Change, Store
from .tables import ENTRIES, EntryRow, LotRow, RunRow, escaped, unescaped

_ANY_ZONE = timedelta(days=1)


def seconds_between(earlier: str, later: str) -> float:
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()


def _is_ahead(date: str, true_time: str) -> bool:
    return seconds_between(true_time, date) > _ANY_ZONE.total_seconds()


class Calendar:
    """Dates a feed's facts. A run that was dated ahead takes the date of the next one that follows on from the rest."""

    def __init__(self, runs: Sequence[RunRow], tonight: str, true_time: str) -> None:
        self.tonight, self.is_ahead = tonight, _is_ahead(tonight, true_time)
        self._corrected: dict[str, str] = {}
        dated = [(run.as_of or run.time, run.time) for run in runs if run.time]
        dates = [*(date for date, _ in dated), tonight]
        self.last_run: str | None = None
        for place, (date, time) in enumerate(dated):
            if _is_ahead(date, time):
                following = (later for later in dates[place + 1 :] if (self.last_run or "") < later < date)
                self._corrected[date] = next(following, date)
            self.last_run = max(self.last_run or "", self.date_of(date))

    def date_of(self, as_of: str) -> str:
        return self._corrected.get(as_of, as_of)

    def is_after_tonight(self, as_of: str) -> bool:
        return self.date_of(as_of) > self.tonight


def runs_of(store: Store, feed: str) -> list[RunRow]:
    return [run for run in store.runs() if run.feed == escaped(feed)]


def told_through(runs: Sequence[RunRow]) -> int:
    return max((run.told_through for run in runs if run.finished), default=0)


def earlier_changes(store: Store, runs: Sequence[RunRow], as_of: str | None, lots: dict[str, LotRow]) -> list[Change]:
    """Return the changes that no finished run has told, and those that this night told when it ran before."""
    told = told_through(runs)
    spans = {(run.told_after, run.told_through) for run in runs if as_of and run.as_of == as_of}
    changes = {}
    for after, through in [*spans, (told, store.head().number)] if lots else ():
        for lot, change in _changes_between(store, after, through, lots):
            # Told again, a release that has since been taken back would ship the lot.
            is_taken_back = change.disposition in SHIPPING and lot.disposition not in SHIPPING
            if not (is_taken_back and change.number <= told):
                changes[change.number] = change
    return [changes[number] for number in sorted(changes)]


def _changes_between(
    store: Store, after: int, through: int, lots: dict[str, LotRow]
) -> Iterator[tuple[LotRow, Change]]:
    for entry in store.entries(ENTRIES.c.number.between(after + 1, through), ENTRIES.c.new.contains('"disposition":')):
        if lot := lots.get(str(entry.lot)):
            with store.damage():
                change = _change_in(entry, lot)
            if change:
                yield lot, change


def _change_in(entry: EntryRow, lot: LotRow) -> Change | None:
    new = json.loads(entry.new)
    if "disposition" not in new or not is_version_2(new):
        return None
    by, _, reason = signature_of(entry, new)
    why = new.get("why")
    if by and not (why and new["disposition"] == "hold"):  # A hold's own words name the review.
        why = f"{why or ''} Review {entry.action} by {by}: {reason}".lstrip()
    old = json.loads(entry.old).get("disposition")
    return Change(entry.number, unescaped(lot.name), old, new["disposition"], new.get("verdict", lot.verdict), why)
