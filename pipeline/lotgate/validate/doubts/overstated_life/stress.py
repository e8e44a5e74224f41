"""Units that had less stress than they are credited with, or none."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import least
from ....base.tables.cells import distinct, matches, numbers, trim
from ....config.input_keys import InputKeys
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.particulars import read_particular
from ....ingest.file_format import NUMBER_ROLES, FileFormat
from ....ingest.layouts.records import Records
from ....ingest.words import topics
from ....ingest.words.headers import same_name
from ....ingest.words.statuses import SURVIVED, are
from ....ingest.words.topics import condition_in
from ....plans.stress import CONDITIONS, conditions_of
from ....stats.arrays import Array
from ..contrast import Contrast
from ..rule import Kept, Rule
from ..unused_column import UnusedColumn
from ..views import AtLots, Evidence, FileView, LotsView

_MILDER = 0.9
"""Less than this share of the factor is more than a chamber's tolerance."""


def _keep_conditions_of_log(file: FileView) -> Kept:
    return _keep_conditions(file.table)


def _keep_conditions(table: MappedSheet) -> Kept:
    """Keep each unused column of a condition on which some plan's acceleration rests."""
    keys = table.keys
    if not keys.stressed:
        return {}
    ignored = set(map(same_name, keys.ignore))
    used = table.file_format.of(*NUMBER_ROLES, "status", "temperature", "voltage", "humidity")
    kept = {}
    for place, header in enumerate(table.sheet.names):
        role = condition_in(header)
        is_silenced = same_name(header) in ignored or keys.mapped.get(role) == []
        is_silenced |= keys.is_finished and not topics.is_plain_condition(header)
        if role in keys.stressed and place not in used and not is_silenced:
            kept[header] = read_particular(table, role, place)
    return kept


def _milder_test(lots: LotsView) -> Iterator[AtLots]:
    for header, column in lots.kept(MILDER_TEST.id, lots.logged).items():
        for milder in _milder_lots(lots, lots.logged, header, column):
            yield AtLots(partial(_is_it_the_condition, header, None), milder)
    for header, column in lots.kept(MILDER_TEST.id, lots.listed).items():
        keys_of_lots_file = lots.context.config.input.under(None)
        for milder in _milder_lots(lots, lots.listed, header, column):
            yield AtLots(partial(_is_it_the_condition, header, keys_of_lots_file), milder)


def _milder_lots(lots: LotsView, records: Records, header: str, column: str) -> Iterator[Array]:
    """For each plan that rests on the column's condition, yield its lots that the column gives a smaller factor."""
    context = lots.context
    condition = next(condition for condition in CONDITIONS if condition.name == condition_in(header))
    values = numbers(records.table, column, np.nan)
    mildest = least(records.lot, np.where(np.isfinite(values), values, np.nan), context.size, np.nan)
    for plan_index, plan in enumerate(context.config.plans.values()):
        stress = plan.constants.get("stress", {})
        if condition in conditions_of(stress):
            shown = condition.factor(stress, mildest)
            credited = condition.factor(stress, lots.tested_at[condition.name])
            yield np.flatnonzero((context.plan == plan_index) & (shown < _MILDER * credited))


def _is_it_the_condition(header: str, keys_of_lots_file: InputKeys | None, file_format: FileFormat) -> Doubt:
    keys, condition = keys_of_lots_file or file_format.keys, condition_in(header)
    answers = (
        Answer(keys.columns_line(**{condition: header}), f"it is the {condition} of the test"),
        Answer(keys.ignore_line(header), "it is not"),
    )
    evidence = f"The column {header!r} was not used, but shows a milder {condition} than the lot's factor rests on."
    return Doubt(evidence, answers, header, section=keys.section)


MILDER_TEST = Rule(
    id="milder_test",
    code=WarningCode.IGNORED_COLUMN,
    looks_for="An unused column shows a milder temperature, voltage or humidity than the lot's acceleration rests on.",
    under_strict=True,
    keeps=_keep_conditions_of_log,
    keeps_of_lots_file=_keep_conditions,
    in_lots=_milder_test,
)

_NOT_ON_TEST = (
    r"(.*\W)?((un ?stressed|not stressed|unpowered)( control| reference)?|not (on test|loaded)|"
    r"(control|reference|correlation) (unit|sample|part)s?)\W*|excluded?|void(ed)?|dummy|not (started|run)"
)
_A_CONTROL = rf"({topics.CONTROLS})( ?#?\d{{1,2}}| group| leg| cell)?|(golden|witness) (unit|sample|part|device)s?\b.*"
_NAME_OF_A_CONTROL = rf"(?i)^({topics.CONTROLS}|dummy)[-_ #]*\d{{0,2}}$"
_YES, _NO = "yes|y|true|x|1", "no|n|false|0"
_MOST_WORDS = 10


def _marked_as_not_on_test(column: UnusedColumn) -> Iterator[Evidence]:
    if not (column.holds_more_than_numbers or (column.holds_words and _may_hold_flags(column))):
        return
    is_control = _words_for_controls(column)
    is_mark = is_control | _words_for_left_out(column)
    if not is_mark.any():
        return
    marked = column.rows(is_mark)
    doubted = marked & column.survived
    contrast = None
    if not column.is_declared:
        doubted &= ~column.everywhere(is_control)  # Where every row says Control, it is the name of the product.
    elif column.is_about(topics.POWERED, topics.PRODUCTS):
        contrast = Contrast("control", unless_all=column.rows(is_control))
    answer = _skipping(column.table, column.place, marked)
    yield column.shows(doubted, "marks units that may not count as tested", answer, contrast=contrast)


def _may_hold_flags(column: UnusedColumn) -> bool:
    """Return whether its header makes a mark of a mere 0 or 1."""
    return (
        column.is_only(topics.TESTED, topics.BESIDE_FLAGS)
        or column.is_only(topics.LEFT_OUT, topics.BESIDE_FLAGS)
        or column.is_just(topics.CONTROLS, topics.BESIDE_CONTROLS)
    )


def _words_for_controls(column: UnusedColumn) -> Array:
    """Return the words that mark a control."""
    words = column.words
    is_control = are(words, _A_CONTROL)
    if column.is_about(topics.PEOPLE_AND_PLACES) and not column.is_only(topics.TEST_LEG):
        is_control[:] = False
    # A whole test may be one of storage, with no unit powered.
    if column.is_only(topics.TESTED, topics.BESIDE_FLAGS) and column.is_about(topics.POWERED):
        is_control |= are(words, _NO)
    if column.is_just(topics.CONTROLS, topics.BESIDE_CONTROLS):
        if column.is_declared:  # Under "Ref", a 1 may be the first of a series.
            is_control |= are(words, _YES) & ~(are(words, "1") & column.is_about("ref|reference|baseline"))
        elif are(words, f"{_YES}|{_NO}|").all():
            is_control |= are(words, _YES)
    return is_control


def _words_for_left_out(column: UnusedColumn) -> Array:
    """Return the words that say outright that a row does not count."""
    is_left_out = are(column.words, _NOT_ON_TEST)
    if column.is_only(topics.TESTED, topics.BESIDE_FLAGS) and not column.is_about(topics.POWERED):
        is_left_out |= are(column.words, _NO)
    if column.is_only(topics.LEFT_OUT, topics.BESIDE_FLAGS):
        is_left_out |= are(column.words, _YES)
    return is_left_out


def _named_as_controls(file: FileView) -> Iterator[Evidence]:
    table, status = file.table, file.columns.status
    if file.columns.unit is None or status is None or not table.has("unit") or "unit" in file.keys.mapped:
        return
    place = table.file_format.places["unit"][0]
    codes, names = table.sheet.distinct(place)
    is_control = matches(names, _NAME_OF_A_CONTROL)
    if not is_control.any():
        return
    rows, header = is_control[codes], table.label("unit")
    answers = _skipping(table, place, rows), Answer(file.keys.columns_line(unit=header), "they were on test")
    evidence = f"Some units in {header!r} are named as controls, which may not count as tested."
    yield Evidence(Doubt(evidence, answers, header), rows & (status == SURVIVED) & ~file.everywhere(rows))


def _skipping(table: MappedSheet, place: int, rows: Array) -> Answer:
    _, cells = distinct(table.sheet.column(place).filter(rows))
    marks = sorted(set(trim(cells).to_pylist()))[:_MOST_WORDS]
    skip_rows = table.keys.skip_rows | {table.sheet.label(place): marks}
    return Answer(Settings(skip_rows=skip_rows), "they were not on test")


NOT_ON_TEST = Rule(
    id="not_on_test",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column, or a name such as CTRL-1 among serial numbers, marks survivors that were not on test: "
        "unstressed controls, or rows that are not valid."
    ),
    under_strict=True,
    yields_to=("odd_survivors",),
    in_column=_marked_as_not_on_test,
    in_file=_named_as_controls,
)
