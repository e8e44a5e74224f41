"""Check the chain of hashes, and build the table of present states again from the facts."""

from dataclasses import dataclass, field

from ..base.errors import LotgateError
from .lot_file import rebuilt_cache
from .opening import reading, writing
from .store import Batch, Store
from .tables import ENTRIES, LOTS, PROFILES, Head, LotRow, ProfileRow, unescaped

_MOST_NAMED = 5
_ENTRIES_A_QUERY = 20_000


@dataclass
class Check:
    head: Head = field(default_factory=Head)
    id: str | None = None
    faults: list[str] = field(default_factory=list)
    has_wrong_states: bool = False


def check(place: str, named: Head | None = None) -> Check:
    """`named` is the head that a report has. Wrong states under a sound chain are put right, if that is allowed."""
    with reading(place) as store:
        while True:
            before = store.head()
            result = _check(store, named)
            if not result.faults or store.head() == before:  # Otherwise someone wrote between two readings.
                break
    if result.has_wrong_states:
        result.faults.append(_rebuild(place))
    return result


def _check(store: Store, named: Head | None) -> Check:
    result = Check(id=store.id())
    for first in range(0, store.head().number + 1, _ENTRIES_A_QUERY):
        for entry in store.entries(ENTRIES.c.number.between(first, first + _ENTRIES_A_QUERY - 1)):
            if entry.number != result.head.number + 1:
                result.faults.append(f"entry {result.head.number + 1} is missing.")
            elif any(isinstance(value, bytes) for value in entry) or entry.hash != entry.hash_after(result.head.hash):
                result.faults.append(f"entry {entry.number} is not as it was written.")
            if result.faults:
                return result
            result.head = Head(entry.number, entry.hash)

    stored = {row.lot: row._replace(fingerprint=None) for row in store.lots()}
    if any(isinstance(row.change, int) and row.change > result.head.number for row in stored.values()):
        result.faults.append(f"the entries after {result.head.number} are missing.")
    elif wrong := _wrong_states(stored, store.profiles(), rebuilt_cache(store)):
        result.faults += [f"the present state of lot {name} is not what its entries give." for name in wrong]
        result.has_wrong_states = True
    if named and not store.has(named):
        result.faults.append(
            f"it lacks entry {named.number} as the report names it. It is another ledger, or was cut short or "
            "rewritten."
        )
        result.has_wrong_states = False
    return result


def _wrong_states(lots: dict[str, LotRow], profiles: list[ProfileRow], rebuilt: Batch) -> list[str]:
    keys = {key for key in {*lots, *rebuilt.lots} if lots.get(key) != rebuilt.lots.get(key)}
    keys |= {row.lot for row in set(profiles) ^ {row for rows in rebuilt.profiles.values() for row in rows}}
    names = (unescaped(rebuilt.lots[key].name) if key in rebuilt.lots else str(key) for key in keys)
    return sorted(names)[:_MOST_NAMED]


def _rebuild(place: str) -> str:
    try:
        with writing(place) as store:
            store.connection.execute(LOTS.delete())
            store.connection.execute(PROFILES.delete())
            store.append(rebuilt_cache(store))
            store.commit()
    except LotgateError:
        return "the present states could not be put right. Run this again with the right to write."
    return "the present states have now been built again from the entries. Find out who changed them."
