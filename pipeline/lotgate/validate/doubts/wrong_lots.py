"""Rules for rows that may be in the wrong lot: several lots or tests read as one, or one lot read as two."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.spans import any_of, varies
from ...base.tables.cells import matches
from ...base.verdicts import ACCEPT, REJECT
from ...ingest.columns.dates import holds_dates
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.file_format import FileFormat
from ...ingest.files.file_summary import FileSummary
from ...ingest.words import topics
from ...ingest.words.headers import header_words, same_name
from ...ingest.words.statuses import CENSORING, FAILURE, are, clean_words
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from .counted_twice.repeats import adding_up
from .rule import Kept, Rule
from .views import AtRows, FileView, InFile, LotsView, RunView, VerdictView

_MOST_COLUMNS = 4
_YES, _NO = "yes|y|true|t|1|ja|oui|si", "no|n|false|f|0|nein|non"
_RETEST_IN_PATH = re.compile(r"re[-_ ]?(test|run|submi)|repeat|attempt|second|wiederh|nachpr", re.IGNORECASE)
_SURVIVORS_IN_PATH = re.compile(rf"(?<![a-z])({CENSORING}|pass(ed|es)?)(?![a-z])")
_FAILURES_IN_PATH = re.compile(rf"(?<![a-z])({FAILURE})(?![a-z])")


def _keep_possible_lots(file: FileView) -> Kept:
    table = file.table
    if table.has("lot") or "lot" in file.keys.mapped:
        return {}
    places = [place for place in table.file_format.watched if _may_name_lots(table, place)]
    return file.names_in(places[:_MOST_COLUMNS])


def _may_name_lots(table: MappedSheet, place: int) -> bool:
    sheet, header = table.sheet, table.sheet.names[place]
    if place in sheet.fractional or topics.is_about(header, topics.NO_LOT) or header_words(header).unit is not None:
        return False
    _, cells = sheet.distinct(place)
    return not matches(cells, r"^-?\d*[.,]\d+$").any() and not holds_dates(sheet.column(place))


def could_be_lots(lots: LotsView) -> Iterator[tuple[str, Array, Array]]:
    """Yield each header, each record's group under it, and the lots that it splits into groups of two units or more."""
    records, size = lots.records, lots.context.size
    for header, column in lots.kept(LOTS_POOLED.id, records).items():
        group, names = records.names(column)
        order, runs = sort_into_runs([records.lot, group])
        groups = np.bincount(records.lot[order[runs.starts]], minlength=size)
        units = np.bincount(records.lot, np.nan_to_num(records.count, nan=2), size)
        has_blanks = any_of(records.lot, group < 0, size)
        yield header, group, (groups > 1) & (2 * groups <= units) & ~has_blanks & ~_repeats_status(lots, group, names)


def _repeats_status(lots: LotsView, group: Array, names: pa.Array) -> Array:
    """Return the lots in which the names only say yes or no, and do so just as the status does."""
    records, size = lots.records, lots.context.size
    if not len(names):
        return np.zeros(size, bool)
    words = clean_words(names)
    says_yes, says_no = are(words, _YES)[group], are(words, _NO)[group]
    has_other_word = any_of(records.lot, ~says_yes & ~says_no, size)
    return ~has_other_word & ~varies(records.lot, says_yes == records.failed, size)


def question(headers: list[str], file_format: FileFormat) -> Doubt:
    """Ask whether one of these columns names the lots."""
    answers = [Answer(file_format.keys.columns_line(lot=header), f"{header!r} names the lots") for header in headers]
    answers.append(Answer(file_format.keys.columns_line(lot=""), "each file is one lot"))
    evidence = f"The file was read as one lot, but the column {' or '.join(map(repr, headers))} could name its lots."
    return Doubt(evidence, tuple(answers), headers[0])


def _may_be_pools(decided: VerdictView) -> Array:
    """Return the accepted lots, less those with just their stated number of units, which are one sample."""
    return decided.accepted & (decided.units != decided.lots.context.stated_units)


def _lots_pooled(decided: VerdictView) -> Iterator[AtRows]:
    is_open = _may_be_pools(decided)
    for header, group, is_split in could_be_lots(decided.lots):
        firsts, verdict = decided.decide_parts(is_open & is_split, group)
        yield AtRows(partial(question, [header]), firsts[verdict != ACCEPT])


LOTS_POOLED = Rule(
    id="lots_pooled",
    code=WarningCode.SPLIT_LOT,
    looks_for=(
        "No column names the lots, so the file was read as one. An unused column could name them, and one of its "
        "groups would not be accepted alone."
    ),
    under_strict=False,
    keeps=_keep_possible_lots,
    in_verdicts=_lots_pooled,
)


def _keep_trials(file: FileView) -> Kept:
    names, watched = file.table.sheet.names, file.table.file_format.watched
    trials = file.names_in([place for place in watched if topics.is_only(names[place], topics.TRIALS)])
    if not file.keys.is_finished:
        return trials
    return {
        header: cells if topics.is_about(header, topics.RETESTS) else _only_retests(cells)
        for header, cells in trials.items()
    }


def _only_retests(cells: pa.Array) -> pa.Array:
    """Under a header such as "Run", only a cell's own words set a retest apart."""
    is_retest = matches(cells.dictionary, f"(?i){_RETEST_IN_PATH.pattern}")
    return pc.if_else(pc.take(is_retest, cells.indices), cells, None)


def _pooled_retest(decided: VerdictView) -> Iterator[AtRows]:
    """A test must be a whole sample, or be named as a test."""
    lots = decided.lots
    records, context = lots.records, lots.context
    size, lot = context.size, records.lot
    is_open = _may_be_pools(decided) & lots.has_repeats(None)
    is_open &= ~context.by_count  # A count plan that accepts the pool accepts each part.
    is_open &= ~context.of_format(lambda file_format: file_format.keys.failures_only)

    in_files = is_open & records.spans_files(size) & ~lots.is_finished
    if in_files.any():
        is_called_retest = np.array([bool(_RETEST_IN_PATH.search(name or "")) for name in context.by_lot.files])
        in_files &= (decided.units > context.stated_units) | varies(lot, is_called_retest[records.file], size)
        yield _rejecting_parts(decided, in_files, records.file, "files")

    for column in lots.kept(POOLED_RETEST.id, records).values():
        trial, _ = records.names(column)
        order, trials = sort_into_runs([lot, trial])
        has_trial_of_several_rows = any_of(lot[order], trials.rank > 0, size)
        yield _rejecting_parts(decided, is_open & varies(lot, trial, size) & has_trial_of_several_rows, trial, "tests")


def _rejecting_parts(decided: VerdictView, lots: Array, part: Array, parts_are: str) -> AtRows:
    firsts, verdict = decided.decide_parts(lots, part)
    evidence = (
        f"One of its {parts_are} rejects it when taken alone, so a retest may be pooled with the test that rejected. "
        "If so, give the retest a lot name of its own."
    )
    return AtRows(partial(_are_they_one_test, evidence), firsts[verdict == REJECT])


def _are_they_one_test(evidence: str, file_format: FileFormat) -> Doubt:
    return Doubt(evidence, (Answer(adding_up(file_format), "they are parts of one test"),))


POOLED_RETEST = Rule(
    id="pooled_retest",
    code=WarningCode.POOLED_RETEST,
    looks_for=(
        "A file, or a value of a column such as Attempt, rejects the lot when taken alone, so a retest may be "
        "pooled with the test that rejected."
    ),
    under_strict=True,
    keeps=_keep_trials,
    in_verdicts=_pooled_retest,
)


def _failures_in_another_file(run: RunView) -> Iterator[InFile]:
    of_survivors = _files_called(run, _SURVIVORS_IN_PATH)
    of_failures = _files_called(run, _FAILURES_IN_PATH) if of_survivors else {}
    for rest_of_name, file in of_survivors.items():
        log = run.logs[file]
        keys = run.keys.under(log.entry)
        if rest_of_name in of_failures and keys.columns.lot is None:
            other = run.logs[of_failures[rest_of_name]]
            evidence = (
                f"{log.name} was read as a lot of its own, but {other.name} may hold its failures. "
                "If so, give both a column of lots."
            )
            answer = Answer(keys.columns_line(lot=""), "each file is a lot")
            yield InFile(Doubt(evidence, (answer,), section=keys.section), file)


def _files_called(run: RunView, word: re.Pattern[str]) -> dict[str, int]:
    """Return the files that name their own lots and have this word in their names, each by the rest of its name."""
    return {
        word.sub("*", log.name.casefold()): file
        for file, log in enumerate(run.logs)
        if log.lot is not None and word.search(log.name.casefold())
    }


FAILURES_IN_ANOTHER_FILE = Rule(
    id="failures_in_another_file",
    code=WarningCode.SPLIT_LOT,
    looks_for=(
        "Files that name their own lots are called as K1_failures and K1_survivors, so they may be two halves of "
        "one lot."
    ),
    under_strict=True,
    in_run=_failures_in_another_file,
)


def _lot_column_lost(run: RunView) -> Iterator[InFile]:
    if all(log.lot is None for log in run.logs):
        return
    first_with_lots = {
        _headers_but_the_lot(log): log
        for log in reversed(run.logs)
        if log.lot is None and log.file_format.places["lot"][0] < log.file_format.own_columns
    }
    for file, log in enumerate(run.logs):
        keys = log.file_format.keys
        if log.lot is None or "lot" in keys.mapped:
            continue
        alike = first_with_lots.get(_headers_but_the_lot(log))
        if alike is None:
            continue
        evidence = (
            f"{log.name} lacks the column {alike.file_format.headers['lot']!r} that {alike.name} has, "
            "so it was read as one lot. If it holds several, restore that column."
        )
        columns = keys.columns.model_dump(exclude_none=True) | {"lot": ""}
        answer = Answer(run.keys.files_line(log.name, columns=columns), "it is one lot")
        yield InFile(Doubt(evidence, (answer,)), file)


def _headers_but_the_lot(log: FileSummary) -> frozenset[str]:
    return frozenset(same_name(header) for role, header in log.file_format.headers.items() if role != "lot")


LOT_COLUMN_LOST = Rule(
    id="lot_column_lost",
    code=WarningCode.SPLIT_LOT,
    looks_for="A file has no column of lots, though another file with the same times and statuses has one.",
    under_strict=False,
    in_run=_lot_column_lost,
)
