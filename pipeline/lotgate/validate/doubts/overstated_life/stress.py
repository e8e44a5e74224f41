"""Units that had less stress than they are credited with, or none."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.spans import least
from ....base.tables.cells import distinct, matches, numbers, trim
from ....config.input_keys import InputKeys
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.particulars import read_particular
from ....ingest.file_format import NUMBER_ROLES, FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import same_name
from ....ingest.words.statuses import SURVIVED, are
from ....plans.stress import CONDITIONS, conditions_of
from ....stats.arrays import Array
from ..rule import Rule
from ..unused_column import UnusedColumn
from ..views import AtLots, Evidence, FileView, LotsView

_ABOUT = {
    "temperature": r"\w*temp|\w*temperatur\w*|deg(rees)? ?[cfk]?|celsius|kelvin|t ?[aj]|t c",
    "voltage": r"volts?|voltage|\w*spannung|v ?(dd|cc|stress|test|bias)|bias",
    "humidity": r"humid\w*|\w*feuchte|rh",
}
_NOT_OF_THE_TEST = (
    r"use|usage|field|ambient|room|storage|rated|nominal|delta|rise|drift|drop|out|output|read\w*|threshold"
)
_MILDER = 0.9
"""Less than this share of the factor is more than a chamber's tolerance."""


def _keep_for_milder_test(file: FileView) -> dict[str, pa.Array]:
    return _keep_of_lots_file_for_milder_test(file.table)


def _keep_of_lots_file_for_milder_test(table: MappedSheet) -> dict[str, pa.Array]:
    ignored, taken = set(map(same_name, table.keys.ignore)), table.file_format.of(*NUMBER_ROLES, "status", *_ABOUT)
    return {
        name: read_particular(table, role, place)
        for place, name in enumerate(table.sheet.names if table.keys.stressed else ())
        if (role := condition_in(name)) in table.keys.stressed
        and place not in taken
        and same_name(name) not in ignored
        and table.keys.mapped.get(role) != []
    }


def condition_in(header: str) -> str:
    found = [role for role, topic in _ABOUT.items() if topics.is_about(header, topic)]
    found += ["temperature"] if re.search("[°℃]", header) else []
    return found[0] if found and not topics.is_about(header, _NOT_OF_THE_TEST) else ""


def _milder_test(lots: LotsView) -> Iterator[AtLots]:
    context = lots.context
    for records in (lots.logged, lots.listed):
        for header, column in lots.kept(MILDER_TEST.id, records).items():
            condition = next(one for one in CONDITIONS if one.name == condition_in(header))
            values = numbers(records.table, column, np.nan)
            shown = least(records.lot, np.where(np.isfinite(values), values, np.nan), context.size, np.nan)
            for place, plan in enumerate(context.config.plans.values()):
                if condition in conditions_of(stress := plan.constants.get("stress", {})):
                    factor, credited = (
                        condition.factor(stress, one) for one in (shown, lots.tested_at[condition.name])
                    )
                    question = partial(
                        _question,
                        header,
                        condition.name,
                        None if records is lots.logged else context.config.input.under(None),
                    )
                    yield AtLots(question, np.flatnonzero((context.plan == place) & (factor < _MILDER * credited)))


def _question(header: str, condition: str, of_lots_file: InputKeys | None, file_format: FileFormat) -> Doubt:
    keys = of_lots_file or file_format.keys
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
    keeps=_keep_for_milder_test,
    keeps_of_lots_file=_keep_of_lots_file_for_milder_test,
    in_lots=_milder_test,
)


_NOT_ON_TEST = (
    r"(.*\W)?((un ?stressed|not stressed|unpowered)( control| reference)?|not (on test|loaded)|"
    r"(control|reference|correlation) (unit|sample|part)s?)\W*|excluded?|void(ed)?|dummy|not (started|run)"
)
_CONTROL = r"controls?|ctr?l|cntr?l|ref|reference|baseline|golden|witness|kontrolle|referenz|temoin"
_A_CONTROL = rf"({_CONTROL})( ?#?\d{{1,2}}| group| leg| cell)?|(golden|witness) (unit|sample|part|device)s?\b.*"
_TESTED = r"valid|included?|use|(on|under) test|stressed|powered|biased|energi[sz]ed|exposed"
_LEFT_OUT = r"excluded?|void|invalid|omit|unstressed|dummy"
_YES = "yes|y|true|x|1"
_MOST_WORDS = 10


def _not_on_test_in_column(column: UnusedColumn) -> Iterator[Evidence]:
    if not column.holds_words:
        return
    marked, is_control = are(column.words, _NOT_ON_TEST), are(column.words, _A_CONTROL)
    if column.is_about(topics.PEOPLE_AND_PLACES) and not topics.is_only(column.header, "test|leg"):
        is_control[:] = False
    if topics.is_only(column.header, _TESTED, "is"):
        flagged = are(column.words, "no|n|false|0")
        if column.is_about("powered|biased|energi[sz]ed"):  # A whole test may be one of storage.
            is_control |= flagged
        else:
            marked |= flagged
    if topics.is_only(column.header, _LEFT_OUT, "is"):
        marked |= are(column.words, _YES)
    if column.is_about(_CONTROL) and topics.is_only(column.header, _CONTROL, "is|unit|sample"):
        is_control |= are(column.words, _YES) & are(column.words, f"{_YES}|no|n|false|0|").all()
    if not (marked := marked | is_control).any():
        return
    rows = column.rows(marked)
    # Where every row says Control, it is the name of the product. A strict format has had a person's look.
    if is_control.any() and not (column.table.keys.strict and are(column.words, _CONTROL).any()):
        rows = rows & ~column.everywhere(is_control)
    answer = _skipping(column.table, column.place, column.rows(marked))
    yield column.shows(rows & column.survived, "marks units that may not count as tested", answer)


def _not_on_test_in_file(file: FileView) -> Iterator[Evidence]:
    table, names, status = file.table, file.columns.unit, file.columns.status
    if names is None or status is None or not table.has("unit") or "unit" in file.keys.mapped:
        return
    codes, text = table.sheet.distinct(place := table.file_format.places["unit"][0])
    if not (is_control := matches(text, rf"(?i)^({_CONTROL}|dummy)[-_ #]*\d{{0,2}}$")).any():
        return
    rows, header = is_control[codes], table.label("unit")
    answers = _skipping(table, place, rows), Answer(file.keys.columns_line(unit=header), "they were on test")
    evidence = f"Some units in {header!r} are named as controls, which may not count as tested."
    yield Evidence(Doubt(evidence, answers, header), rows & (status == SURVIVED) & ~file.everywhere(rows))


def _skipping(table: MappedSheet, place: int, rows: Array) -> Answer:
    marks = sorted(set(trim(distinct(table.sheet.column(place).filter(rows))[1]).to_pylist()))[:_MOST_WORDS]
    return Answer(Settings(skip_rows=table.keys.skip_rows | {table.sheet.label(place): marks}), "they were not on test")


NOT_ON_TEST = Rule(
    id="not_on_test",
    code=WarningCode.IGNORED_COLUMN,
    looks_for=(
        "An unused column, or a name such as CTRL-1 among serial numbers, marks survivors that were not on test: "
        "unstressed controls, or rows that are not valid."
    ),
    under_strict=True,
    yields_to=("odd_survivors",),
    in_column=_not_on_test_in_column,
    in_file=_not_on_test_in_file,
)
