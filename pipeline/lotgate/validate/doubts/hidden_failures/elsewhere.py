"""Failures outside the rows that were read: in a title, in the lots file, or in what was passed over."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.words import topics
from ....ingest.words.statuses import FAILED, FAILURE, are, clean_words
from ..rule import Rule
from ..views import AtLots, Evidence, FileView, InFile, LotsView, RunView

_COUNT = re.compile(
    rf"^\W*(?:(?:total|number of|no\.? of|units) )?(?:{FAILURE})[ :=]+[1-9]\d*$|\b[1-9]\d* (?:units? |parts? )failed\b"
)


def _failures_in_title(file: FileView) -> Iterator[Evidence]:
    sheet, columns = file.table.sheet, file.columns
    rows = np.zeros(len(sheet.rows), bool)
    for lines, own in sheet.titled():
        rows[own] = any(_COUNT.search(line.casefold()) for line in lines)
    if file.keys.header_row is None and rows.any():
        has_failed = np.asarray(columns.status == FAILED) if columns.failures is None else columns.failures > 0
        answer = Answer(Settings(header_row=sheet.origin.header_row), "nothing above the header matters")
        evidence = "A line above the header counts failures, but no row has one. If it is right, add their rows."
        yield Evidence(Doubt(evidence, (answer,)), rows & ~file.anywhere(has_failed))


FAILURES_IN_TITLE = Rule(
    id="failures_in_title",
    code=WarningCode.UNCLEAR_LAYOUT,
    looks_for="A line above the header counts failures, and no row has one.",
    under_strict=True,
    in_file=_failures_in_title,
)


_FAILING = rf"{topics.FAILING}|rejects?|rej"


def _keep_of_lots_file_for_failures_in_lots_file(table: MappedSheet) -> dict[str, pa.Array]:
    found = {}
    for place in table.file_format.watched:
        header = table.sheet.names[place]
        if topics.is_about(header, _FAILING) and topics.is_only(
            header, _FAILING, topics.COUNTING, topics.BESIDE_COUNTING
        ):
            codes, text = table.sheet.distinct(place)
            words = clean_words(text)
            found[header] = pc.if_else(are(words, r"\d{1,9}"), words, "0").cast(pa.float64()).take(codes)
    return found


def _failures_in_lots_file(lots: LotsView) -> Iterator[AtLots]:
    keys, listed = lots.context.config.input, lots.listed
    for header, column in lots.kept(FAILURES_IN_LOTS_FILE.id, listed).items():
        evidence = (
            f"The lots file's column {header!r} counts more failures than the logs have. If it is right, log them."
        )
        doubt = Doubt(evidence, (Answer(keys.ignore_line(header), "it does not matter"),), header, section="[input]")
        logged = lots.spans.failures(lots.context.size)
        yield AtLots(doubt, listed.lot[listed.table[column].to_numpy() > logged[listed.lot]])


FAILURES_IN_LOTS_FILE = Rule(
    id="failures_in_lots_file",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column of the lots file counts more failures than the logs have.",
    under_strict=True,
    keeps_of_lots_file=_keep_of_lots_file_for_failures_in_lots_file,
    in_lots=_failures_in_lots_file,
)


_MOST_NAMED = 20


def _skipped_file(run: RunView) -> Iterator[InFile]:
    for name in run.passed_over[:_MOST_NAMED]:
        answers = (Answer(run.keys.files_line(name), "it is a log"), Answer(run.keys.ignore_line(name), "it is not"))
        yield InFile(Doubt(f"The logs list only failures, and {name} was passed over for its ending.", answers), None)


SKIPPED_FILE = Rule(
    id="skipped_file",
    code=WarningCode.SKIPPED_FILE,
    looks_for=(
        "The logs list only failures, and a file was passed over for its ending. Its failures would count as survivors."
    ),
    under_strict=True,
    in_run=_skipped_file,
)


_MOST_NAMED_OF_SKIPPED_SHEET = 20


def _skipped_sheet(run: RunView) -> Iterator[InFile]:
    for log in [log for log in run.logs if log.skipped_sheets and log.file_format.keys.failures_only][
        :_MOST_NAMED_OF_SKIPPED_SHEET
    ]:
        answer = Answer(run.keys.files_line(log.name, sheet=log.origin.sheet), "no other sheet holds failures")
        evidence = f"The logs list only failures, and the sheet {log.skipped_sheets[0]!r} of {log.name} was not read."
        yield InFile(Doubt(evidence, (answer,)), None)


SKIPPED_SHEET = Rule(
    id="skipped_sheet",
    code=WarningCode.SKIPPED_SHEET,
    looks_for="The logs list only failures, and a sheet of a workbook was not read.",
    under_strict=True,
    in_run=_skipped_sheet,
)


def _skipped_copy(run: RunView) -> Iterator[InFile]:
    logs, keys, copies = run.logs, run.keys, run.copies
    for name, original, is_in_other_partition in copies:
        own = keys.under(logs[original].entry)
        if (own.failures_only or is_in_other_partition) and own.repeats is None:
            answers = (
                Answer(Settings(repeats="add"), "its failures are further ones"),
                Answer(Settings(repeats="latest"), "it is a copy"),
            )
            sign = "the logs list only failures" if own.failures_only else "it lies in another partition"
            evidence = f"{name} was passed over as a copy of {logs[original].name}, but {sign}."
            doubt = Doubt(evidence, answers, section=own.section)
            yield InFile(doubt, original, only_failures=True)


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
