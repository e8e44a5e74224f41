"""The config's `skip_rows`: rows that were not on test."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Finding, WarningCode
from ...base.tables.cells import mask, matches
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..files.sheet import Sheet
from ..words.headers import places_named
from ..words.statuses import FAILED, UNKNOWN, clean_words, look_up, meanings_of
from .mapped_sheet import MappedSheet
from .names import read_names
from .status_column import cleaned


def split_skipped(sheet: Sheet, keys: InputKeys) -> tuple[Sheet, Sheet | None]:
    """The rows that count, and the others if there are any. A ragged row stays, since its cells may have moved."""
    skipped = np.zeros(len(sheet.rows) if keys.skip_rows else 0, bool)
    for header, marks in keys.skip_rows.items():
        for place in places_named(sheet.names, header)[:1]:
            codes, text = sheet.distinct(place)
            wanted = pa.array(cleaned(marks if isinstance(marks, list) else [marks]), pa.string())
            skipped |= mask(pc.is_in(clean_words(text), wanted))[codes]
    if not skipped.any():
        return sheet, None
    skipped &= True if sheet.ragged is None else sheet.ragged == 0
    return sheet.take(np.flatnonzero(~skipped)), sheet.take(np.flatnonzero(skipped))


def skipped_failures(table: MappedSheet) -> Array:
    """The places, among the skipped rows, of those that show a failure."""
    if (sheet := table.skipped) is None:
        return np.zeros(0, int)
    file_format = table.file_format.as_written or table.file_format
    timed = [
        at for at in range(file_format.own_columns) if at in file_format.unused and at not in table.file_format.unused
    ]
    failed = np.full(len(sheet.rows), file_format.form == "unit rows" and not file_format.of("status", "failed_at"))
    for place in (*file_format.of("status", "failures", "failed_at"), *timed):
        codes, text = sheet.distinct(place)
        words = clean_words(text)
        if place in file_format.of("status"):
            stated = look_up(words, dict(file_format.words.meanings), UNKNOWN)
            failed |= (np.where(stated == UNKNOWN, meanings_of(words), stated) >= FAILED)[codes]
        else:
            failed |= matches(words, r"^[0.,]*[1-9]")[codes]
    return np.flatnonzero(failed)


def warn_of_skipped_failures(table: MappedSheet, own_lot: str) -> None:
    def describe(rows: Array) -> list[Finding]:
        assert table.skipped is not None
        sheet, places = table.skipped.take(rows), (table.file_format.as_written or table.file_format).places.get("lot")
        lots = read_names(sheet, places).to_pylist() if places else [own_lot] * len(rows)
        message = "This row shows a failure, but skip_rows leaves it out. Check that its unit was not on test."
        named = zip(sheet.rows.tolist(), lots, strict=True)
        return [Finding(WarningCode.SKIPPED_FAILURE, message, table.file_summary.name, row, lot) for row, lot in named]

    table.file_summary.findings.add(
        WarningCode.SKIPPED_FAILURE, table.file_summary.name, skipped_failures(table), describe
    )
