"""Each lot's group and date, and the acceleration that its own conditions give it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.spans import least
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...stats.arrays import Array
from .acceleration import accelerate, range_of
from .roster import Roster


@dataclass(frozen=True)
class Particulars:
    group: pa.Array
    """Null where it is left to the plan."""
    date: Array
    acceleration: Array
    conditions: dict[str, Array]
    """The lots' own, for those that some plan's stress rests on."""
    tested_at: dict[str, Array]
    """The same, with the plan's own where a lot has none."""
    weight: Array | None
    """Each record's acceleration over its lot's, if any differs."""


def gather_particulars(records: Records, roster: Roster, context: LotContext) -> Particulars:
    """The records' date-times must still be in seconds."""
    stress = accelerate(records, roster, context)
    group, date = _groups(records, roster), _dates(records, roster)
    return Particulars(group, date, stress.factor, stress.conditions, stress.tested_at, stress.weight)


def _groups(records: Records, roster: Roster) -> pa.Array:
    """Return the lots file's group for each lot, or else the first by name on the lot's rows."""
    size = len(roster.names)
    group = pa.nulls(size, pa.string())
    for source in (Records(roster.listed, roster.of_listing), records):
        if source.has("group"):
            codes, names = source.names("group")
            by_name = np.asarray(pc.sort_indices(names))
            rank, is_named = np.argsort(by_name), codes >= 0
            first_rank = least(source.lot[is_named], rank[codes[is_named]], size, len(names))
            has_none = first_rank == len(names)
            group = pc.coalesce(group, names.take(by_name).take(pa.array(first_rank, mask=has_none)))
    return group


def _dates(records: Records, roster: Roster) -> Array:
    """Return each lot's earliest stated date, or else the earliest date-time at which a unit began."""
    stated = range_of("date", records, roster).low
    if not records.has("unit_seconds"):
        return stated
    is_dated = ~np.isnan(records.unit_seconds) & (records.start >= 0)
    first_start = least(records.lot[is_dated], records.start[is_dated], len(stated), np.nan)
    return np.where(np.isnan(stated), first_start, stated)
