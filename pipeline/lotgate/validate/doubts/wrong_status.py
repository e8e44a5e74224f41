"""Rules for a status that may have been missed, or misread."""

from collections.abc import Iterator

import numpy as np

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.settings import Settings
from ...base.spans import any_of, greatest
from ...ingest.file_format import FileFormat
from ...ingest.files.file_summary import FileSummary
from ...ingest.words import topics
from ...ingest.words.statuses import SURVIVED, are, meanings_of
from ...stats.arrays import Array
from .rule import Rule
from .unused_column import UnusedColumn
from .views import AtRows, Evidence, InFile, LotsView, RunView

_LEAST_SAMPLE = 10
"""Fewer units may well fail together."""
_NEARLY_ALL = 0.9
"""A count that is this share of its lot's largest may be the whole sample."""


def _unused_status(column: UnusedColumn) -> Iterator[Evidence]:
    table, keys = column.table, column.table.keys
    if table.has("status") or table.has("failed_at") or "status" in keys.mapped or keys.failures_only:
        return
    is_result = column.is_only(topics.RESULTS, topics.BESIDE_OUTCOMES) and column.is_about(topics.OUTCOMES)
    if table.file_format.form != "unit rows" or not (column.is_unexplained or is_result) or not column.holds_words:
        return
    meanings = meanings_of(column.words)
    holds_statuses = column.everywhere(meanings >= SURVIVED)
    holds_flags = column.everywhere(are(column.words, "[01yn]|yes|no|true|false"))
    may_have_survived = holds_statuses & column.rows(meanings == SURVIVED)
    may_have_survived |= holds_flags & column.anywhere(are(column.words, "0|n|no|false"))
    if is_result:
        may_have_survived |= _end_together(column)
    answers = (
        Answer(keys.columns_line(status=""), "every row is a failure"),
        column.as_role("status", "it is the status"),
    )
    evidence = f"Every row was read as a failure, but the column {column.header!r} could be the status."
    doubt = Doubt(evidence, answers, column.header, holds="others")
    yield Evidence(doubt, may_have_survived & column.file.everywhere(column.failures > 0))


def _end_together(column: UnusedColumn) -> Array:
    """Survivors share the time at which the test stopped, and failures seldom do: here half a lot or more."""
    lot, is_last = column.file.lot, column.is_at_last_time
    units = np.bincount(lot, column.units)
    units_at_end = np.bincount(lot, column.units * is_last)
    return is_last & ((units_at_end > 2) & (2 * units_at_end >= units))[lot]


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

    def source_of_codes(log: FileSummary) -> int | None:
        """Return the config's entry that sets the file's codes, or None for `[input]` itself."""
        return log.entry if run.keys.under(log.entry).entry_sets("failed", "survived") else None

    uses = [{piece.file_format.words.codes for piece in pieces} for pieces in run.pieces]
    suit_some_file = {source_of_codes(log) for log, use in zip(run.logs, uses, strict=True) if "as configured" in use}
    for file, log in enumerate(run.logs):
        if "against the header" not in uses[file] or source_of_codes(log) not in suit_some_file:
            continue
        keys, header = run.keys.under(log.entry), log.file_format.headers["status"]
        answers = (
            Answer(run.keys.files_line(log.name, failed=keys.survived, survived=keys.failed), "its header is right"),
            Answer(run.keys.files_line(log.name, failed=keys.failed, survived=keys.survived), "the codes are"),
        )
        evidence = f"The config's status codes say the opposite of the header {header!r} in {log.name}."
        yield InFile(Doubt(evidence, answers, header), file)


CODES_AGAINST_HEADER = Rule(
    id="codes_against_header",
    code=WarningCode.STATUS_CONFLICT,
    looks_for="The config's codes 0 and 1 suit one file, and go against the header of another.",
    under_strict=False,
    in_run=_codes_against_header,
)


def _ones_end_the_test(lots: LotsView) -> Iterator[AtRows]:
    records, size = lots.records, lots.context.size
    is_open = lots.as_unit_rows & lots.context.of_format(lambda file_format: file_format.words.codes == "assumed")
    if not is_open.any():
        return
    lot = records.lot
    at_end = records.time == greatest(lot, records.time, size, 0.0)[lot]
    just_failures_end = ~any_of(lot, records.failed != at_end, size)
    several_end = np.bincount(lot, records.count * at_end, size) > 1
    yield AtRows(_what_is_one, np.flatnonzero((is_open & just_failures_end & several_end)[lot] & ~at_end))


def _what_is_one(file_format: FileFormat) -> Doubt:
    answers = (
        Answer(Settings(failed=["0"], survived=["1"]), "1 is a survivor"),
        Answer(Settings(failed=["1"], survived=["0"]), "1 is a failure"),
    )
    header = file_format.headers["status"]
    evidence = f"Under {header!r}, 1 was read as a failure, but the rows with 1 all end the test, as survivors do."
    return Doubt(evidence, answers, header)


ONES_END_THE_TEST = Rule(
    id="ones_end_the_test",
    code=WarningCode.STATUS_CONFLICT,
    looks_for=(
        "Under Status, 1 was read as a failure, but only the rows with 1 last to the end of the test, as survivors do."
    ),
    under_strict=False,
    in_lots=_ones_end_the_test,
)


def _one_failure_or_all(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    is_open = lots.as_unit_rows & context.of_format(_status_may_count_failures)
    if not is_open.any():
        return
    lot, count = records.lot, records.count
    largest = greatest(lot, count, context.size, 0.0)
    is_whole_sample = is_open[lot] & (count >= _LEAST_SAMPLE) & (count >= _NEARLY_ALL * largest[lot])
    has_smaller_failure = any_of(lot, records.failed & ~is_whole_sample, context.size)
    yield AtRows(_did_they_all_fail, np.flatnonzero(is_whole_sample & records.failed & ~has_smaller_failure[lot]))


def _status_may_count_failures(file_format: FileFormat) -> bool:
    return file_format.may_be_readpoints and topics.is_about(file_format.headers.get("status", ""), topics.FAILURES)


def _did_they_all_fail(file_format: FileFormat) -> Doubt:
    answers = (
        Answer(Settings(layout="readpoints"), "1 is one failure among them"),
        Answer(Settings(layout="units"), "they all failed"),
    )
    header = file_format.headers["status"]
    evidence = f"A 1 under {header!r} stands beside a whole sample's count, and was read as that many failures."
    return Doubt(evidence, answers, header)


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
