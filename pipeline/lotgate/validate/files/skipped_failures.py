"""Rows that `skip_rows` takes out, though they show a failure."""

import numpy as np

from ...base.findings import Finding, WarningCode
from ...base.tables.cells import matches
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.columns.names import read_names
from ...ingest.words.statuses import FAILED, UNKNOWN, clean_words, look_up, meanings_of
from ...stats.arrays import Array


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
