"""Rules for a status that may have been missed, or read the wrong way round."""

from collections.abc import Iterator

import numpy as np

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.settings import Settings
from ...base.spans import any_of, greatest
from ...ingest.file_format import FileFormat
from ...ingest.words import topics
from ...ingest.words.statuses import SURVIVED, are, meanings_of
from ...stats.arrays import Array
from .rule import Rule
from .unused_column import UnusedColumn
from .views import AtRows, Evidence, InFile, LotsView, RunView


def _unused_status(column: UnusedColumn) -> Iterator[Evidence]:
    table, keys = column.table, column.table.keys
    if table.has("status") or table.has("failed_at") or "status" in keys.mapped or keys.failures_only:
        return
    is_result = topics.is_only(column.header, topics.RESULTS, "test|final|unit|bin|nogo") and column.is_about(
        "results?|outcome|verdict|judge?ment|disposition|go|ergebnis"
    )
    if table.file_format.form != "unit rows" or not (column.is_unexplained or is_result) or not column.holds_words:
        return
    is_word, is_flag = meanings_of(column.words) >= SURVIVED, are(column.words, "[01yn]|yes|no|true|false")
    rows = column.everywhere(is_word) & column.rows(meanings_of(column.words) == SURVIVED)
    rows |= column.everywhere(is_flag) & column.anywhere(are(column.words, "0|n|no|false"))
    if is_result:
        rows |= _end_together(column)
    answers = (
        Answer(keys.columns_line(status=""), "every row is a failure"),
        Answer(keys.columns_line(status=column.header), "it is the status"),
    )
    evidence = f"Every row was read as a failure, but the column {column.header!r} could be the status."
    yield Evidence(
        Doubt(evidence, answers, column.header, holds="others"), rows & column.file.everywhere(column.failures > 0)
    )


def _end_together(column: UnusedColumn) -> Array:
    """Survivors share the time at which the test stopped, and failures seldom do: here half a lot or more."""
    lot, is_last = column.file.lot, column.is_at_last_time
    last, units = (np.bincount(lot, column.units * rows) for rows in (is_last, True))
    return is_last & ((last > 2) & (2 * last >= units))[lot]


UNUSED_STATUS = Rule(
    id="unused_status",
    code=WarningCode.NO_STATUS,
    looks_for=(
        "There is no status column, so every row was read as a failure, but an unused column could be the status. "
        "This holds back any verdict but an accept."
    ),
    under_strict=False,
    in_column=_unused_status,
)


def _codes_against_header(run: RunView) -> Iterator[InFile]:
    """Codes that go against a header were chosen for that header, unless they suit some other file."""
    logs, keys = run.pieces, run.keys
    uses = [{file_summary.file_format.words.codes for file_summary in file_summaries} for file_summaries in logs]
    suited = {file_summaries[0].entry for file_summaries, use in zip(logs, uses, strict=True) if "as configured" in use}
    suited = {entry if keys.under(entry).entry_sets("failed", "survived") else None for entry in suited}
    for place, (log, *_) in enumerate(logs):
        if "against the header" not in uses[place]:
            continue
        own = keys.under(log.entry)
        if (log.entry if own.entry_sets("failed", "survived") else None) in suited:
            header = log.file_format.headers["status"]
            answers = (
                Answer(keys.files_line(log.name, failed=own.survived, survived=own.failed), "its header is right"),
                Answer(keys.files_line(log.name, failed=own.failed, survived=own.survived), "the codes are"),
            )
            evidence = f"The config's status codes say the opposite of the header {header!r} in {log.name}."
            yield InFile(Doubt(evidence, answers, column=header), place)


CODES_AGAINST_HEADER = Rule(
    id="codes_against_header",
    code=WarningCode.STATUS_CONFLICT,
    looks_for="The config's codes 0 and 1 suit one file, and go against the header of another.",
    under_strict=False,
    in_run=_codes_against_header,
)


def _ones_end_the_test(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.records, lots.context.size
    if not (chosen := lots.as_unit_rows & lots.context.of_format(lambda one: one.words.codes == "assumed")).any():
        return
    lot = records.lot
    at_end = records.time == greatest(lot, records.time, size, 0.0)[lot]
    chosen &= ~any_of(lot, records.failed != at_end, size) & (np.bincount(lot, records.count * at_end, size) > 1)

    def question(file_format: FileFormat) -> Doubt:
        answers = (
            Answer(Settings(failed=["0"], survived=["1"]), "1 is a survivor"),
            Answer(Settings(failed=["1"], survived=["0"]), "1 is a failure"),
        )
        header = file_format.headers["status"]
        evidence = f"Under {header!r}, 1 was read as a failure, but the rows with 1 all end the test, as survivors do."
        return Doubt(evidence, answers, header)

    yield AtRows(question, np.flatnonzero(chosen[lot] & ~at_end))


ONES_END_THE_TEST = Rule(
    id="ones_end_the_test",
    code=WarningCode.STATUS_CONFLICT,
    looks_for=(
        "Under Status, 1 was read as a failure, but only the rows with 1 last to the end of the test, as survivors do."
    ),
    under_strict=False,
    in_lots=_ones_end_the_test,
)


_LEAST_SAMPLE = 10
"""Fewer units may well fail together."""


def _one_failure_or_all(lots: LotsView) -> Iterator[AtRows]:
    """Under Failed, 1 beside a count of 77 is read as 77 failures. On a sheet of readpoints it is one."""
    records, context = lots.records, lots.context
    chosen = lots.as_unit_rows & context.of_format(
        lambda file_format: (
            file_format.may_be_readpoints
            and topics.is_about(file_format.headers.get("status", ""), "failures|failed|fails")
        )
    )
    if not chosen.any():
        return
    lot, count = records.lot, records.count
    largest = greatest(lot, count, context.size, 0.0)
    is_whole_sample = chosen[lot] & (count >= _LEAST_SAMPLE) & (count >= 0.9 * largest[lot])
    has_smaller = any_of(lot, records.failed & ~is_whole_sample, context.size)

    def question(file_format: FileFormat) -> Doubt:
        answers = (
            Answer(Settings(layout="readpoints"), "1 is one failure among them"),
            Answer(Settings(layout="units"), "they all failed"),
        )
        evidence = (
            f"A 1 under {file_format.headers['status']!r} stands beside a whole sample's count, "
            "and was read as that many "
            "failures."
        )
        return Doubt(evidence, answers, file_format.headers["status"])

    yield AtRows(question, np.flatnonzero(is_whole_sample & records.failed & ~has_smaller[lot]))


ONE_FAILURE_OR_ALL = Rule(
    id="one_failure_or_all",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for=(
        "A 1 under Failed stands beside a whole sample's count, and was read as that many failures. On a sheet of "
        "readpoints it is one."
    ),
    under_strict=False,
    in_lots=_one_failure_or_all,
)
