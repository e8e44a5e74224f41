"""Check the chain of hashes, and that the table of lots is what the entries add up to."""

import json
from typing import Any

import sqlalchemy as sa

from .store import ENTRIES, LOTS, Head, Store, hash_of, row_of
from .version_1 import from_stored

_MOST_NAMED = 5


def check(store: Store, named: Head | None = None) -> tuple[Head, list[str]]:
    """The head, and a sentence for each fault. `named` is the head that a report has."""
    while True:
        before = store.head()
        head, faults = _check(store, named)
        if not faults or store.head() == before:  # Otherwise someone wrote between the two readings.
            return head, faults


def _check(store: Store, named: Head | None) -> tuple[Head, list[str]]:
    head, has_named = Head(), named in (None, Head())
    states: dict[str, dict[str, Any]] = {}
    changes: dict[str, int] = {}
    with store.connection.execute(
        sa.select(ENTRIES).order_by(ENTRIES.c.number).execution_options(yield_per=5000)
    ) as rows:
        for entry in map(dict, rows.mappings()):
            if entry["number"] != head.number + 1:
                return head, [f"entry {head.number + 1} is missing."]
            if any(isinstance(value, bytes) for value in entry.values()) or entry["hash"] != hash_of(entry, head.hash):
                return head, [f"entry {entry['number']} is not as it was written."]
            head = Head(entry["number"], entry["hash"])
            has_named |= head == named
            if (lot := entry["lot"]) is not None:
                new = json.loads(entry["new"])
                states[lot] = {name: value for name, value in (states.get(lot, {}) | new).items() if value is not None}
                changes[lot] = entry["number"] if "disposition" in new else changes[lot]
    stored = {row["lot"]: dict(row) for row in store.connection.execute(sa.select(LOTS)).mappings()}
    wrong = [
        lot
        for lot in {*states, *stored}
        if lot not in states or stored.get(lot) != row_of(lot, from_stored(states[lot]), changes[lot])
    ]
    faults = [
        f"the present state of lot {lot} is not what its entries give." for lot in sorted(map(str, wrong))[:_MOST_NAMED]
    ]
    if named and not has_named:
        faults.append(
            f"it lacks entry {named.number} as the report names it. It is another ledger, or was cut short or "
            f"rewritten."
        )
    return head, faults
