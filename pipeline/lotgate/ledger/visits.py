"""The lots that tonight's audit must look at afresh, each with what tonight adds to it.

Only those whose fingerprint differs are looked at one by one, so a night costs little more than its changes.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from .facts import Sighting
from .known_lots import KnownLots
from .lot_file import LotFile, read_lots
from .namesakes import Namesakes
from .old_names import OldNames
from .recording import News, Tonight, news_of
from .runs import Calendar
from .sightings import Sightings
from .store import Store

_LOTS_AT_A_TIME = 5_000


class Visit(NamedTuple):
    lot: LotFile
    place: int | None
    """Its row in the decisions."""
    sighting: Sighting | None
    news: News
    fingerprint: int | None
    """None if the next audit must look at it again."""


class Visits:
    def __init__(
        self,
        store: Store,
        feed: str,
        known: KnownLots,
        sightings: Sightings,
        keys: pa.Array,
        calendar: Calendar,
        namesakes: Namesakes,
    ) -> None:
        """`keys` are row for row with the sightings, and null for a new lot."""
        self._store, self._feed, self._known, self._sightings = store, feed, known, sightings
        self.keys, self._calendar, self._namesakes = keys, calendar, namesakes
        self._old_names = OldNames(known.notes, sightings, self._is_behind)
        known.look_afresh_at(self._old_names.right_names)

    def __iter__(self) -> Iterator[Visit]:
        yield from self._to_listed_lots()
        yield from self._to_absent_lots()

    def _to_listed_lots(self) -> Iterator[Visit]:
        sightings = self._sightings
        fingerprints = sightings.fingerprints()
        changed = np.flatnonzero(self._known.differs(self.keys, fingerprints))
        for first in range(0, len(changed), _LOTS_AT_A_TIME):
            places = changed[first : first + _LOTS_AT_A_TIME]
            keys = self.keys.take(places).to_pylist()
            names = sightings.table["lot"].take(places).to_pylist()
            lots = read_lots(self._store, [key for key in keys if key])
            rows = zip(keys, names, places.tolist(), sightings.at(places), fingerprints[places].tolist(), strict=True)
            for key, name, place, tonight, fingerprint in rows:
                if key is None and (other_feed := self._namesakes.feed_of(name, tonight.sighting)) is not None:
                    tonight = replace(tonight, namesake_feed=other_feed)
                yield self._visit(lots[key] if key else LotFile.blank(self._feed, name), place, tonight, fingerprint)

    def _to_absent_lots(self) -> Iterator[Visit]:
        fingerprint, tonight = self._sightings.fingerprint_of_absent, Tonight(has_record=self._sightings.has_record)
        absent = self._known.absent(self.keys, fingerprint)
        for first in range(0, len(absent), _LOTS_AT_A_TIME):
            for lot in read_lots(self._store, absent[first : first + _LOTS_AT_A_TIME]).values():
                yield self._visit(lot, None, tonight, fingerprint)

    def _is_behind(self, place: int, tonight: Tonight) -> bool:
        key = self.keys[place].as_py()
        return key is not None and news_of(read_lots(self._store, [key])[key], tonight, self._calendar).is_behind

    def _visit(self, lot: LotFile, place: int | None, tonight: Tonight, fingerprint: int) -> Visit:
        has_old_name = self._old_names.has(lot.name)
        if has_old_name:
            tonight = self._old_names.added_to(lot.name, tonight)
        news = news_of(lot, tonight, self._calendar)
        return Visit(lot, place, tonight.sighting, news, None if news.is_behind or has_old_name else fingerprint)
