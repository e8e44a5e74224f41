"""An unused column shows a milder temperature, voltage or humidity than the lot's acceleration rests on."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.spans import least
from ....base.tables.cells import numbers
from ....config.input_keys import InputKeys
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.particulars import read_particular
from ....ingest.file_format import NUMBER_ROLES, FileFormat
from ....ingest.words import topics
from ....ingest.words.headers import same_name
from ....plans.stress import CONDITIONS, conditions_of
from ..views import AtLots, FileView, LotsView

ID = "milder_test"
CODE = WarningCode.IGNORED_COLUMN
WHEN_DECLARED = True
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


def keeps(file: FileView) -> dict[str, pa.Array]:
    return keeps_of_lots_file(file.table)


def keeps_of_lots_file(table: MappedSheet) -> dict[str, pa.Array]:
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


def in_lots(lots: LotsView) -> Iterator[AtLots]:
    context = lots.context
    for records in (lots.logged, lots.listed):
        for header, column in lots.kept(ID, records).items():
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
