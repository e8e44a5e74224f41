"""Each lot's group and date, and the acceleration that its own conditions give it."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Error
from ...base.lot_names import fold
from ...base.spans import least, varies
from ...base.tables.cells import distinct
from ...ingest.file_format import FileFormat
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
    _refuse_mixed_groups(records, context)
    stress = accelerate(records, roster, context)
    group, date = _groups(records, roster), _dates(records, roster)
    return Particulars(group, date, stress.factor, stress.conditions, stress.tested_at, stress.weight)


def _refuse_mixed_groups(records: Records, context: LotContext) -> None:
    """A lot is in one group. Two suppliers may each have a lot 2610, and a good one must not carry a bad one."""
    if not records.has("group"):
        return
    codes, names = records.names("group")
    is_named = codes >= 0
    if not is_named.any():
        return
    same_name, _ = distinct(pa.chunked_array([fold(names, True)]))
    lot, group = records.lot[is_named], same_name[codes[is_named]]
    is_mixed = varies(lot, group, context.size)
    for place in np.unique(context.format_index[is_mixed]).tolist():
        rows = np.flatnonzero(is_named & (is_mixed & (context.format_index == place))[records.lot])
        context.refuse(Error.LAYOUT_CONFLICT, records, rows, _how_to_tell_apart(context.file_formats[place]))


def _how_to_tell_apart(file_format: FileFormat) -> str:
    keys = file_format.keys
    group = keys.columns.group or "…"
    lot_headers = [file_format.label(place) for place in file_format.places.get("lot", [])]
    return (
        f"Its rows are in more than one group, under {group!r}, so they may be several lots of one name. Under "
        f"{keys.section}, set `{keys.columns_line(lot=[group, *lot_headers], group=group)}` if they are. If they are "
        "one lot, give its group in the lots file, and list that column under unused."
    )


def _groups(records: Records, roster: Roster) -> pa.Array:
    """Return the lots file's group for each lot, or else that on its rows. Of several spellings, it is the first."""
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
