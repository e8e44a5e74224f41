"""The doubt that an accepted lot is two tests pooled, of which one rejected it."""

import re

import numpy as np
import pyarrow as pa

from ..columns import clues
from ..engine.outcome import REJECT
from ..engine.scheduling import decide_all
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..layouts.layout import Habit, Terms
from ..layouts.records import Records
from ..lots.assembly import assemble
from ..lots.files import Files
from ..spans import varies
from ..stats.arrays import Array

_RETEST_IN_PATH = re.compile(r"re[-_ ]?(test|run|submi)|repeat|attempt|second|wiederh|nachpr", re.IGNORECASE)


def doubt(
    records: Records, terms: Terms, files: Files, accepted: Array, units: Array, conditions: dict[str, Array]
) -> None:
    """A test is a file, or a value in a column such as Attempt. It must be a whole sample, or be named as a test."""
    size, lot = terms.size, records.lot
    # A count plan that accepts the pool accepts each part.
    is_open = accepted & ~terms.by_count & (units != terms.stated_units)
    is_open &= terms.of_habit(lambda habit: habit.keys.repeats is None and not habit.keys.failures_only)
    in_files = is_open & records.spans_files(size)
    if in_files.any():
        is_named = np.array([bool(_RETEST_IN_PATH.search(name or "")) for name in files.names])[records.file]
        in_files &= (units > terms.stated_units) | varies(lot, is_named, size)
        _ask(records, terms, files, conditions, in_files, records.file, "files")
    if records.has(clues.TRIAL):
        trial, _ = records.names(clues.TRIAL)
        is_grouped = np.bincount(lot, minlength=size) > np.bincount(
            lot[np.unique(np.c_[lot, trial], axis=0, return_index=True)[1]], minlength=size
        )
        _ask(records, terms, files, conditions, is_open & varies(lot, trial, size) & is_grouped, trial, "tests")


def _ask(
    records: Records, terms: Terms, files: Files, conditions: dict[str, Array], lots: Array, part: Array, parts: str
) -> None:
    """Decide each part as a lot of its own. One with fewer units than the plan's is invalid, and so no evidence."""
    if not (rows := np.flatnonzero(lots[records.lot])).size:
        return
    _, firsts, code = np.unique(np.c_[records.lot[rows], part[rows]], axis=0, return_index=True, return_inverse=True)
    names = pa.array(np.char.zfill(np.arange(len(firsts)).astype(str), 10))
    table = records.table.take(rows)
    table = table.drop_columns([name for name in ("lot", "plan") if records.has(name)])
    table = table.append_column("lot", pa.DictionaryArray.from_arrays(code.astype(np.int32), names))
    table = table.append_column("plan", pa.array(list(terms.config.plans)).take(terms.plan[records.lot[rows]]))
    # The lots file, which may hold a lot's conditions, does not know its parts.
    whole = records.lot[rows[firsts]]
    table = table.drop_columns([name for name in conditions if records.has(name)])
    for name, values in conditions.items():
        table = table.append_column(name, [values[records.lot[rows]]])
    alone = assemble(table, None, files, terms.config)
    is_whole = ~alone.terms.ledger.invalid & ~(alone.facts.units < terms.stated_units[whole])
    results, decided = decide_all(
        list(terms.config.plans.values()), alone.terms.plan, alone.spans, alone.facts, is_whole
    )

    def question(habit: Habit) -> Doubt:
        evidence = (
            f"One of its {parts} rejects it when taken alone, so a retest may be pooled with the test that rejected. "
            "If so, give the retest a lot name of its own."
        )
        answers = (Answer('repeats = "add"', "they are parts of one test"),)
        return Doubt(Caution.POOLED_RETEST, evidence, answers, habit.keys.section, first_is_cautious=False)

    terms.ask(question, records, rows[firsts[decided[results["verdict"].to_numpy() == REJECT]]])
