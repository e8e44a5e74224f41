"""Rules for rows that may be in the wrong lot: several lots or tests read as one, or one lot read as two."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.findings import WarningCode
from ...base.findings.doubt import Answer, Doubt
from ...base.settings import Settings
from ...base.spans import any_of, varies
from ...base.tables.cells import distinct, matches
from ...base.verdicts import ACCEPT, REJECT
from ...ingest.columns.dates import holds_dates
from ...ingest.columns.names import as_plain_numerals, read_names
from ...ingest.file_format import FileFormat
from ...ingest.files.file_summary import FileSummary
from ...ingest.words import topics
from ...ingest.words.headers import header_words, same_name
from ...ingest.words.statuses import CENSORING, FAILURE
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from .rule import Rule
from .views import AtLots, AtRows, FileView, InFile, LotsView, RunView, VerdictView

_NO_LOT = (
    rf"{topics.PEOPLE_AND_PLACES}|{topics.MODES}|{topics.CONDITIONS}|{topics.FAILING}|{topics.ALLOWANCE}|{topics.TIME}|"
    r"deg\w*|stress|load|current|speed|power|notes?|comments?|remarks?|sex|gender|indicator|flag|status|result|"
    r"socket|slot|position|channel|station|shelf|bay|cell|zone|cost|machine|engine|vehicle|system|serial\w*"
)
"""These say how or where units were tested, or what became of them. They do not say which were made together."""
_MOST_COLUMNS = 4


def _keep_for_lots_pooled(file: FileView) -> dict[str, pa.Array]:
    table, sheet = file.table, file.table.sheet
    if table.has("lot") or "lot" in file.keys.mapped:
        return {}
    places = [
        place
        for place in table.file_format.watched
        if place not in sheet.fractional
        and not topics.is_about(sheet.names[place], _NO_LOT)
        and header_words(sheet.names[place]).unit is None
        and not matches(sheet.distinct(place)[1], r"^-?\d*[.,]\d+$").any()
        and not holds_dates(sheet.column(place))
    ]
    return {sheet.names[place]: read_names(sheet, [place]) for place in places[:_MOST_COLUMNS]}


def could_be_lots(lots: LotsView) -> Iterator[tuple[str, Array, Array]]:
    """Each header, each record's group under it, and the lots that it splits into groups of two units or more."""
    records, size = lots.records, lots.context.size
    for header, column in lots.kept(LOTS_POOLED.id, records).items():
        group, _ = records.names(column)
        order, groups = sort_into_runs([records.lot, group])
        count = np.bincount(records.lot[order[groups.starts]], minlength=size)
        units = np.bincount(records.lot, np.nan_to_num(records.count, nan=2), size)
        yield header, group, (count > 1) & (2 * count <= units) & ~any_of(records.lot, group < 0, size)


def question(headers: list[str], file_format: FileFormat) -> Doubt:
    answers = [Answer(file_format.keys.columns_line(lot=header), f"{header!r} names the lots") for header in headers]
    answers.append(Answer(file_format.keys.columns_line(lot=""), "each file is one lot"))
    evidence = f"The file was read as one lot, but the column {' or '.join(map(repr, headers))} could name its lots."
    return Doubt(evidence, tuple(answers), headers[0])


def _lots_pooled(decided: VerdictView) -> Iterator[AtRows]:
    # A lot that has just its stated number of units is one lot.
    is_open = decided.accepted & (decided.units != decided.lots.context.stated_units)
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
    keeps=_keep_for_lots_pooled,
    in_verdicts=_lots_pooled,
)


_RETEST_IN_PATH = re.compile(r"re[-_ ]?(test|run|submi)|repeat|attempt|second|wiederh|nachpr", re.IGNORECASE)


def _keep_for_pooled_retest(file: FileView) -> dict[str, pa.Array]:
    sheet = file.table.sheet
    places = [place for place in file.table.file_format.watched if topics.is_only(sheet.names[place], topics.TRIALS)]
    return {sheet.names[place]: read_names(sheet, [place]) for place in places}


def _pooled_retest(decided: VerdictView) -> Iterator[AtRows]:
    """A test must be a whole sample, or be named as a test."""
    records, context = decided.lots.records, decided.lots.context
    size, lot = context.size, records.lot
    # A count plan that accepts the pool accepts each part.
    is_open = decided.accepted & ~context.by_count & (decided.units != context.stated_units)
    is_open &= context.of_format(lambda one: one.keys.repeats is None and not one.keys.failures_only)
    if (in_files := is_open & records.spans_files(size) & ~context.of_format(lambda one: one.keys.strict)).any():
        is_named = np.array([bool(_RETEST_IN_PATH.search(name or "")) for name in context.by_lot.files])[records.file]
        in_files &= (decided.units > context.stated_units) | varies(lot, is_named, size)
        yield _rejecting(decided, in_files, records.file, "files")
    for column in decided.lots.kept(POOLED_RETEST.id, records).values():
        trial, _ = records.names(column)
        order, tests = sort_into_runs([lot, trial])
        is_grouped = any_of(lot[order], tests.rank > 0, size)
        yield _rejecting(decided, is_open & varies(lot, trial, size) & is_grouped, trial, "tests")


def _rejecting(decided: VerdictView, lots: Array, part: Array, parts: str) -> AtRows:
    firsts, verdict = decided.decide_parts(lots, part)
    evidence = (
        f"One of its {parts} rejects it when taken alone, so a retest may be pooled with the test that rejected. "
        "If so, give the retest a lot name of its own."
    )
    return AtRows(
        Doubt(evidence, (Answer(Settings(repeats="add"), "they are parts of one test"),)), firsts[verdict == REJECT]
    )


POOLED_RETEST = Rule(
    id="pooled_retest",
    code=WarningCode.POOLED_RETEST,
    looks_for=(
        "A file, or a value of a column such as Attempt, rejects the lot when taken alone, so a retest may be "
        "pooled with the test that rejected."
    ),
    under_strict=True,
    keeps=_keep_for_pooled_retest,
    in_verdicts=_pooled_retest,
)


_SURVIVORS, _FAILURES = (
    re.compile(rf"(?<![a-z])({words})(?![a-z])") for words in (f"{CENSORING}|pass(ed|es)?", FAILURE)
)


def _failures_in_another_file(run: RunView) -> Iterator[InFile]:
    """Files that name their own lots, and whose names differ only by a word for failures and one for survivors."""
    logs, keys = run.logs, run.keys

    def named(pattern: re.Pattern[str]) -> dict[str, int]:
        own = [(place, log.name.casefold()) for place, log in enumerate(logs) if log.lot is not None]
        return {pattern.sub("*", name): place for place, name in own if pattern.search(name)}

    survivors = named(_SURVIVORS)
    failures = named(_FAILURES) if survivors else {}
    for name, place in survivors.items():
        own = keys.under(logs[place].entry)
        if name in failures and own.columns.lot is None:
            evidence = (
                f"{logs[place].name} was read as a lot of its own, but {logs[failures[name]].name} may hold its "
                "failures. If so, give both a column of lots."
            )
            answer = Answer(own.columns_line(lot=""), "each file is a lot")
            yield InFile(Doubt(evidence, (answer,), section=own.section), place)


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
    def others(log: FileSummary) -> frozenset[str]:
        return frozenset(same_name(header) for role, header in log.file_format.headers.items() if role != "lot")

    if all(log.lot is None for log in run.logs):
        return
    with_lots = {
        others(log): log
        for log in reversed(run.logs)
        if log.lot is None and log.file_format.places["lot"][0] < log.file_format.own_columns
    }
    for place, log in enumerate(run.logs):
        keys = log.file_format.keys
        if log.lot is not None and "lot" not in keys.mapped and (like := with_lots.get(others(log))):
            evidence = (
                f"{log.name} lacks the column {like.file_format.headers['lot']!r} that {like.name} has, "
                "so it was read as "
                "one lot. If it holds several, restore that column."
            )
            answer = Answer(
                run.keys.files_line(log.name, columns=keys.columns.model_dump(exclude_none=True) | {"lot": ""}),
                "it is one lot",
            )
            yield InFile(Doubt(evidence, (answer,)), place)


LOT_COLUMN_LOST = Rule(
    id="lot_column_lost",
    code=WarningCode.SPLIT_LOT,
    looks_for="A file has no column of lots, though another file with the same times and statuses has one.",
    under_strict=False,
    in_run=_lot_column_lost,
)


def _lot_number_spelt_twice(lots: LotsView) -> Iterator[AtLots]:
    """A spreadsheet drops the zeros of 007, and a data frame writes 101 as 101.0. One file would do so throughout."""
    records, context = lots.logged, lots.context
    by_lot = context.by_lot
    if len(by_lot.files) < 3 or not context.config.input.merge_lots:
        return
    if (plain := as_plain_numerals(by_lot.lots)) is by_lot.lots:
        return
    number, numbers = distinct(pa.chunked_array([plain]))
    has_failure = any_of(records.lot, records.failed | (records.failures > 0), context.size)
    others_failed = np.bincount(number, has_failure)[number] > has_failure
    evidence = "A lot with failures, in another file, has the same number, as 007, 7 and 7.0 do. Spell it one way."
    answer = Answer(Settings(merge_lots=False), "they are different lots")
    chosen = np.flatnonzero(others_failed & varies(number, by_lot.home, len(numbers))[number])
    yield AtLots(Doubt(evidence, (answer,), section="[input]"), chosen)


LOT_NUMBER_SPELT_TWICE = Rule(
    id="lot_number_spelt_twice",
    code=WarningCode.SPLIT_LOT,
    looks_for="Two files write one lot number differently, as 007 and 7, and the other spelling has failures.",
    under_strict=True,
    in_lots=_lot_number_spelt_twice,
)
