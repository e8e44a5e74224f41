"""The lots that have left the logs, as pooled figures and trends need them."""

from typing import Any

import pyarrow as pa

from ..decide.groups import MEMBERS
from ..ingest.columns.dates import EPOCH
from .known_lots import KnownLots
from .plans import Plans
from .store import Store
from .tables import ProfileRow, unescaped


def departed_lots(store: Store, known: KnownLots, plans: Plans, keys_in_logs: pa.Array) -> pa.Table:
    """Return the lots that no log has tonight, and the earlier lots of each name that has come to mean another."""
    gone = known.other_than(keys_in_logs)
    reused = known.keys_with_review("new")
    rows = store.profiles_of(sorted({*gone, *reused}))
    present_serial = {row.lot: row.serial for row in sorted(rows, key=lambda row: row.serial)}
    for key in gone:
        present_serial.pop(key, None)

    plan_keys = {plan_id: key for key, plan_id in plans.ids.items()}
    members = [
        _as_member(row, plan_keys)
        for row in sorted(rows, key=lambda row: (row.name, row.serial))
        # Release 0.3.0 kept no group, so a lot that left under it belongs to none.
        if row.serial != present_serial.get(row.lot) and row.disposition != "void" and row.lot_group
    ]
    return pa.Table.from_pylist(members, MEMBERS)


def _as_member(row: ProfileRow, plan_keys: dict[str, str]) -> dict[str, Any]:
    return {
        "lot": unescaped(row.name),
        "group": unescaped(str(row.lot_group)),
        "plan_key": plan_keys.get(str(row.plan)),
        "date": None if row.date is None else row.date + EPOCH,
        "verdict_as_logged": row.verdict_as_logged,
        "all_units": row.units,
        "all_failures": row.failures,
        "least_life": row.least_life,
        "most_life": row.most_life,
    }
