"""The rows that make their lot invalid: those that broke a schema, and those that repeat a unit."""

import numpy as np
import pandas as pd

from ..findings import ERRORS, Error, Finding
from ..findings.ledger import Ledger
from ..layouts.records import Records
from ..schemas.checks import violations
from ..schemas.inputs import UNITS
from ..stats.arrays import Array


def refuse_bad_rows(records: Records, has_sockets: Array, ledger: Ledger) -> None:
    if not records.has("fault") and not records.has("unit"):
        return
    fault = records.fault.copy()
    if records.has("unit"):
        repeats = _repeated_units(records, has_sockets, ledger)
        fault[repeats[fault[repeats] == 0]] = 1 + ERRORS.index(Error.DUPLICATE_UNIT)
    bad = np.flatnonzero(fault)
    ledger.refuse_for_rows(records.lot[bad], fault[bad], records.file[bad], records.row[bad])


def _repeated_units(records: Records, has_sockets: Array, ledger: Ledger) -> Array:
    unit, names = records.names("unit")
    lot, file, row, named = records.lot, records.file, records.row, np.flatnonzero(unit >= 0)
    event = np.where(has_sockets[lot] & records.failed, records.time, -1.0)
    frame = pd.DataFrame({"lot": lot[named], "unit": unit[named], "event": np.nan_to_num(event[named])}, copy=False)
    broken = violations(UNITS, frame)
    if not broken:
        return named[:0]
    repeats = named[broken[0].rows]
    repeats = repeats[np.lexsort((row[repeats], file[repeats]))]

    def describe(rows: Array) -> list[Finding]:
        cells = zip(
            row[rows].tolist(), ledger.lots.take(lot[rows]).to_pylist(), names.take(unit[rows]).to_pylist(), strict=True
        )
        message = f"This unit is listed twice. {broken[0].rule}"
        return [Finding(broken[0].code, message, None, at, name, "unit", value[:200]) for at, name, value in cells]

    ledger.findings.add_across(broken[0].code, ledger.files, file[repeats], repeats, describe)
    return repeats
