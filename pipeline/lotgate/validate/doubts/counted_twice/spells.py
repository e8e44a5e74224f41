"""Spells that a later export lists again. Where a log has a column of starts, its layout refuses them itself."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.tables.cells import numbers
from ....ingest.file_format import FileFormat
from ....stats.arrays import Array
from ....stats.segments import sort_into_runs
from ..overstated_life.calendar import A_DAY, date_readings, seconds_run
from ..overstated_life.dated_rows import dated_places
from ..rule import Kept, Rule
from ..views import AtRows, FileView, LotsView


def _keep_dates(file: FileView) -> Kept:
    """Only equality matters, so a cell that could be either of two dates is read the first way."""
    if file.keys.repeats != "stints":
        return {}
    kept: dict[str, Array] = {}
    for place in dated_places(file):
        if readings := date_readings(file.table, place):
            kept[file.table.sheet.names[place]] = np.where(np.isnan(readings[0]), readings[-1], readings[0])
    return kept


def _spell_listed_twice(lots: LotsView) -> Iterator[AtRows]:
    records = lots.logged
    columns = lots.kept(SPELL_LISTED_TWICE.id, records)
    if not columns:
        return
    dates = np.nan_to_num([numbers(records.table, column, np.nan) for column in columns.values()])
    unit, _ = records.names("unit")
    rows = np.flatnonzero(dates.any(axis=0) & (unit >= 0) & (records.time > 0) & np.isnan(records.start))
    if not rows.size:
        return
    keys = [records.lot[rows], unit[rows], records.time[rows], *dates[:, rows]]
    order, alike = sort_into_runs(keys, [records.file[rows], records.row[rows]])
    rows = rows[order]
    has_bare_date = (dates[:, rows] % A_DAY == 0).all(axis=0)
    is_in_one_file = alike.min(records.file[rows]) == alike.max(records.file[rows])
    fits_in_a_day = alike.sum(seconds_run(lots)[rows]) <= A_DAY
    may_be_shifts = has_bare_date & alike.spread(is_in_one_file & fits_in_a_day)
    yield AtRows(partial(_is_it_a_repeat, list(columns)), rows[(alike.rank > 0) & ~may_be_shifts], of_logged=True)


def _is_it_a_repeat(headers: list[str], file_format: FileFormat) -> Doubt:
    evidence = (
        f"A unit has two spells of the same length and the same {' and '.join(map(repr, headers))}. If one repeats the "
        "other, remove it, or audit only the latest export."
    )
    return Doubt(evidence, (Answer(file_format.keys.ignore_line(*headers), "they are two spells"),), headers[0])


SPELL_LISTED_TWICE = Rule(
    id="spell_listed_twice",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "Two spells of one unit have the same date and length. They pass as shifts only if one file has them, the date "
        "has no time of day, and they fit into 24 hours."
    ),
    under_strict=True,
    keeps=_keep_dates,
    in_lots=_spell_listed_twice,
)
