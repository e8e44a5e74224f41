"""A mistyped name may go on standing in the files after its rename. What they say of it still stops the right lot."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold_name
from .notes import Note
from .recording import Tonight
from .sightings import Sightings

_STOPPING = ("hold", "reject", "scrapped", "retested")


class OldNames:
    def __init__(self, notes: dict[str, Note], sightings: Sightings, is_behind: Callable[[int, Tonight], bool]) -> None:
        """`is_behind` says whether the lot at a place in tonight's table is as an earlier night had it."""
        renamed = {
            fold_name(name): fold_name(note["renamed_as"]) for name, note in notes.items() if "renamed_as" in note
        }
        self._tonight: dict[str, list[Tonight]] = defaultdict(list)
        if not renamed:
            return
        keys = sightings.folded_names()
        places = np.flatnonzero(pc.is_in(keys, pa.array(renamed, pa.string(), size=len(renamed))))
        for place, tonight in zip(places.tolist(), sightings.at(places), strict=True):
            if is_behind(place, tonight):
                continue
            key = keys[place].as_py()
            for _ in renamed:  # The right name may have been renamed in its turn.
                key = renamed.get(key, key)
            self._tonight[key].append(tonight)

    @property
    def right_names(self) -> list[str]:
        """The folded names of the lots that tonight's files also have under an old name."""
        return list(self._tonight)

    def has(self, name: str) -> bool:
        return bool(self._tonight) and fold_name(name) in self._tonight

    def added_to(self, name: str, tonight: Tonight) -> Tonight:
        for old in self._tonight[fold_name(name)]:
            is_stopped = tonight.listed and tonight.listed.word in _STOPPING
            if old.listed and old.listed.word in _STOPPING and not is_stopped:
                tonight = replace(tonight, listed=old.listed)
            if old.sighting:
                tonight = replace(tonight, stray_failures=(*tonight.stray_failures, *old.sighting.failures))
        return tonight
