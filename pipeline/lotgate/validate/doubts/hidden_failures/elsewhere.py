"""Failures outside the rows that were read: in a title, in the lots file, or in what was passed over."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import EVERY_FILE, Answer, Doubt
from ....base.settings import Settings
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.words import topics
from ....ingest.words.statuses import FAILED, FAILURE, are, clean_words
from ..counted_twice.repeats import adding_up
from ..rule import Kept, Rule
from ..views import AtLots, Evidence, FileView, InFile, LotsView, RunView

_COUNT_IN_TITLE = re.compile(
    rf"^\W*(?:(?:total|number of|no\.? of|units) )?(?:{FAILURE})[ :=]+[1-9]\d*$|\b[1-9]\d* (?:units? |parts? )failed\b"
)
_MOST_NAMED = 20
"""Files or sheets that were passed over."""


def _failures_in_title(file: FileView) -> Iterator[Evidence]:
    sheet, columns = file.table.sheet, file.columns
    title_counts_failures = np.zeros(len(sheet.rows), bool)
    for lines, rows in sheet.titled():
        title_counts_failures[rows] = any(_COUNT_IN_TITLE.search(line.casefold()) for line in lines)
    if file.keys.header_row is not None or not title_counts_failures.any():
        return
    has_failed = np.asarray(columns.status == FAILED) if columns.failures is None else columns.failures > 0
    answer = Answer(Settings(header_row=sheet.origin.header_row), "nothing above the header matters")
    evidence = "A line above the header counts failures, but no row has one. If it is right, add their rows."
    yield Evidence(Doubt(evidence, (answer,)), title_counts_failures & ~file.anywhere(has_failed))


FAILURES_IN_TITLE = Rule(
    id="failures_in_title",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for="A line above the header counts failures, and no row has one.",
    under_strict=True,
    in_file=_failures_in_title,
)


def _keep_failure_counts(table: MappedSheet) -> Kept:
    counts = {}
    for place in table.file_format.watched:
        header = table.sheet.names[place]
        if topics.is_just(header, topics.FAILING_OR_REJECTS, topics.COUNTING, topics.BESIDE_COUNTING):
            codes, text = table.sheet.distinct(place)
            words = clean_words(text)
            counts[header] = pc.if_else(are(words, r"\d{1,9}"), words, "0").cast(pa.float64()).take(codes)
    return counts


def _failures_in_lots_file(lots: LotsView) -> Iterator[AtLots]:
    keys, listed = lots.context.config.input, lots.listed
    for header, column in lots.kept(FAILURES_IN_LOTS_FILE.id, listed).items():
        logged = lots.spans.failures(lots.context.size)
        counts_more = listed.table[column].to_numpy() > logged[listed.lot]
        evidence = (
            f"The lots file's column {header!r} counts more failures than the logs have. If it is right, log them."
        )
        answer = Answer(keys.ignore_line(header), "it does not matter")
        yield AtLots(Doubt(evidence, (answer,), header, section="[input]"), listed.lot[counts_more])


FAILURES_IN_LOTS_FILE = Rule(
    id="failures_in_lots_file",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column of the lots file counts more failures than the logs have.",
    under_strict=True,
    keeps_of_lots_file=_keep_failure_counts,
    in_lots=_failures_in_lots_file,
)


def _not_read(what: str, *answers: Answer) -> InFile:
    """What was not read may hold the failures of any lot whose log lists only those."""
    return InFile(Doubt(f"The logs list only failures, and {what}.", answers), file=None)


def _skipped_file(run: RunView) -> Iterator[InFile]:
    def answers(name: str) -> tuple[Answer, Answer]:
        return Answer(run.keys.files_line(name), "it is a log"), Answer(run.keys.ignore_line(name), "it is not")

    for name in run.unread_logs:
        evidence = f"{name} looks like a log, but was not read. It may hold failures of any lot."
        yield InFile(Doubt(evidence, answers(name)), file=EVERY_FILE)
    for name in run.passed_over[:_MOST_NAMED]:
        if name not in run.unread_logs:
            yield _not_read(f"{name} was passed over for its ending", *answers(name))


SKIPPED_FILE = Rule(
    id="skipped_file",
    code=WarningCode.SKIPPED_FILE,
    looks_for=(
        "A file was passed over for its ending, and it looks like a log, or the logs list only failures. Its failures "
        "would be lost."
    ),
    under_strict=True,
    in_run=_skipped_file,
)


def _skipped_sheet(run: RunView) -> Iterator[InFile]:
    workbooks = [log for log in run.logs if log.skipped_sheets and log.file_format.keys.failures_only]
    for log in workbooks[:_MOST_NAMED]:
        yield _not_read(
            f"the sheet {log.skipped_sheets[0]!r} of {log.name} was not read",
            Answer(run.keys.files_line(log.name, sheet=log.origin.sheet), "no other sheet holds failures"),
        )


SKIPPED_SHEET = Rule(
    id="skipped_sheet",
    code=WarningCode.SKIPPED_SHEET,
    looks_for="The logs list only failures, and a sheet of a workbook was not read.",
    under_strict=True,
    in_run=_skipped_sheet,
)


def _skipped_copy(run: RunView) -> Iterator[InFile]:
    for copy in run.copies:
        original = run.logs[copy.original]
        keys = run.keys.under(original.entry)
        if keys.repeats is not None or not (keys.failures_only or copy.is_in_other_partition):
            continue
        answers = (
            Answer(adding_up(original.file_format), "its failures are further ones"),
            Answer(Settings(repeats="latest"), "it is a copy"),
        )
        sign = "the logs list only failures" if keys.failures_only else "it lies in another partition"
        evidence = f"{copy.name} was passed over as a copy of {original.name}, but {sign}."
        yield InFile(Doubt(evidence, answers, section=keys.section), copy.original, only_failures=True)


SKIPPED_COPY = Rule(
    id="skipped_copy",
    code=WarningCode.DUPLICATE_FILE,
    looks_for=(
        "A file was passed over as a copy of another, though the logs list only failures, or it lies in another "
        "partition."
    ),
    under_strict=True,
    in_run=_skipped_copy,
)
