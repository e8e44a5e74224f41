"""The rows that make their lot invalid: those that broke a schema, and those that repeat a unit."""

import numpy as np
import pandas as pd

from ...base.findings import ERRORS, Error, Finding
from ...ingest.layouts import sockets
from ...ingest.layouts.layout import LotContext
from ...ingest.layouts.records import Records
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from ..schemas.inputs import UNITS
from ..schemas.violations import violations

_IN_SOCKETS = (
    'This unit is listed twice. Remove the repeat. Or, under [input], set `repeats = "latest"` if its later records '
    'replace the earlier; or `repeats = "add"` if two units share the name.'
)


def refuse_bad_rows(records: Records, context: LotContext, has_sockets: Array) -> None:
    by_lot = context.by_lot
    if not records.has("fault") and not records.has("unit"):
        return
    fault = records.fault.copy()
    if records.has("unit"):
        repeats = _repeated_units(records, context, has_sockets)
        fault[repeats[fault[repeats] == 0]] = 1 + ERRORS.index(Error.DUPLICATE_UNIT)
    bad = np.flatnonzero(fault)
    by_lot.refuse_for_rows(records.lot[bad], fault[bad], records.file[bad], records.row[bad])


def _repeated_units(records: Records, context: LotContext, has_sockets: Array) -> Array:
    unit, names = records.names("unit")
    if len(names) == len(records):  # No name stands twice.
        return np.zeros(0, int)
    lot, file, row, by_lot = records.lot, records.file, records.row, context.by_lot
    is_checked = (unit >= 0) & context.of_format(
        lambda file_format: file_format.keys.repeats is None and file_format.rows_are != "readings"
    )[lot]
    if (
        np.bincount(unit[is_checked]).max(initial=0) < 2
        or np.diff(np.sort(lot.astype(np.int64) << 32 | unit + 1)).all()
    ):
        return np.zeros(0, int)
    is_event = has_sockets[lot] & records.failed
    # One file may list two repairs of a system at one time. Two files that list the same one repeat each other.
    events = np.flatnonzero(is_checked & is_event)
    order, same = sort_into_runs([lot[events], unit[events], records.time[events], file[events]])
    is_checked[events[order[same.rank > 0]]] = False
    named, event = np.flatnonzero(is_checked), np.where(is_event, records.time, -1.0)
    frame = pd.DataFrame({"lot": lot[named], "unit": unit[named], "event": np.nan_to_num(event[named])}, copy=False)
    broken = violations(UNITS, frame)
    if not broken:
        return named[:0]
    repeats = named[broken[0].rows]
    repeats = repeats[np.lexsort((row[repeats], file[repeats]))]

    as_units = f"{_IN_SOCKETS[:-1]}; or `{sockets.answer(context).lines}` if it names a socket or system that ran on."

    def describe(rows: Array) -> list[Finding]:
        lots, units = by_lot.lots.take(lot[rows]).to_pylist(), names.take(unit[rows]).to_pylist()
        messages = [_IN_SOCKETS if has else as_units for has in has_sockets[lot[rows]].tolist()]
        cells = zip(messages, row[rows].tolist(), lots, units, strict=True)
        return [Finding(broken[0].code, text, None, at, name, "unit", value[:200]) for text, at, name, value in cells]

    by_lot.found.add_across(broken[0].code, by_lot.files, file[repeats], repeats, describe)
    return repeats
