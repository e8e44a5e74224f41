"""From the records of whole lots to their spans. Each lot goes through its layout, and ends sound or invalid."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pyarrow as pa

from ..config import Config
from ..findings import Error
from ..layouts import LAYOUTS, counted_twice, date_times, readpoints, sockets, unit_rows
from ..layouts.latest import keep_latest
from ..layouts.layout import Laid, Terms
from ..layouts.records import Records
from ..spans import Facts, Spans, varies
from ..stats.arrays import Array
from .assignment import assign_plans
from .bad_rows import refuse_bad_rows
from .file_doubts import raise_file_doubts
from .files import Files
from .particulars import Particulars, gather_particulars
from .roster import Roster, enrol
from .sample_size import check_failures, check_units
from .split_lots import doubt_numerals


@dataclass(frozen=True)
class Lots:
    roster: Roster
    terms: Terms
    records: Records
    """Less those that later ones replace."""
    spans: Spans
    """A lot that the ledger holds invalid may still have some."""
    facts: Facts
    particulars: Particulars


def assemble(table: pa.Table, listed: pa.Table | None, files: Files, config: Config) -> Lots:
    roster, ledger = enrol(table, listed, files, config.input.merge_lots)
    terms = Terms(
        ledger=ledger,
        config=config,
        plan=assign_plans(table, roster, config, ledger),
        habits=files.habits,
        habit=files.habit[ledger.home],
        in_log=roster.in_log,
        is_listed=roster.is_listed,
        listed_units=roster.units,
        elapsed=roster.elapsed,
    )
    records = Records(table, roster.of_row)
    layout = np.argmax([one.claims(records, terms) for one in LAYOUTS], axis=0)
    has_sockets = np.array([one.has_sockets for one in LAYOUTS])[layout]
    refuse_bad_rows(records, terms, has_sockets)
    _refuse_undefined(records, terms, layout, files)
    raise_file_doubts(records, terms, files)
    doubt_numerals(records, terms)
    particulars = gather_particulars(records, roster, terms)
    current = keep_latest(records, terms, has_sockets)
    records = current.where(~ledger.invalid[current.lot]) if ledger.invalid.any() else current
    records = date_times.to_clock(records, terms.size)
    if records.has("count"):
        records = records.where(~(records.failed & (records.count == 0)))
    as_units = layout == LAYOUTS.index(unit_rows.LAYOUT)
    counted_twice.doubt(records, terms, has_sockets)
    sockets.doubt(records, terms, as_units)
    readpoints.doubt(records, terms, as_units)
    laid = _lay_all(records, terms, layout)
    check_units(laid, terms)
    check_failures(laid, roster, terms)
    return Lots(
        roster, terms, current, laid.spans, replace(laid.facts, acceleration=particulars.acceleration), particulars
    )


def _refuse_undefined(records: Records, terms: Terms, layout: Array, files: Files) -> None:
    """Whatever no layout gives a meaning must not fall through to one that happens to run."""
    ledger = terms.ledger
    if len(terms.habits) > 1:
        meanings = [habit.meaning for habit in terms.habits]
        meaning = np.array([meanings.index(one) for one in meanings])
        template = (
            "Its files are in different layouts, or are read under different keys, so their rows cannot be put "
            "together. Keep one layout for a lot."
        )
        if len(set(meaning[files.habit[:-1]])) > 1:
            ledger.refuse(
                Error.LAYOUT_CONFLICT, varies(records.lot, meaning[files.habit[records.file]], terms.size), template
            )
    date_times.check(records, terms)
    names = pa.array([one.name for one in LAYOUTS])
    for column in ("start", "last_good"):
        undefined = (
            records.lots_with(column, terms.size) & np.array([column not in one.takes for one in LAYOUTS])[layout]
        )
        template = (
            "It is logged as {layout}, where {column} has no meaning. Remove it, or log each unit in its own row."
        )
        if undefined.any():
            ledger.refuse(Error.LAYOUT_CONFLICT, undefined, template, layout=names.take(layout), column=column)
    template = (
        "The lots file lists this lot, but no log has it. Add its log; or, if logs list only failures, "
        "set failures_only."
    )
    ledger.refuse(Error.NOT_IN_LOG, ~terms.in_log & ~terms.of_habit(lambda habit: habit.keys.failures_only), template)


def _lay_all(records: Records, terms: Terms, layout: Array) -> Laid:
    used = np.unique(layout).tolist() or [len(LAYOUTS) - 1]
    if len(used) == 1:
        return LAYOUTS[used[0]].lay(records, terms, np.ones(terms.size, bool))
    owned = [layout == place for place in used]
    parts = [
        LAYOUTS[place].lay(records.where(own[records.lot]), terms, own) for place, own in zip(used, owned, strict=True)
    ]

    def merged(values: list[Array]) -> Array:
        return np.select(owned, values, values[0])

    facts = Facts(**{one.name: merged([getattr(part.facts, one.name) for part in parts]) for one in fields(Facts)})
    return Laid(Spans.join([part.spans for part in parts]), facts, merged([part.on_test for part in parts]))
