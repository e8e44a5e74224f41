"""Failed units were replaced: a survived row is a socket's or a system's whole run, and a failed row an event in it."""

from dataclasses import replace

import numpy as np

from ..columns.status_words import END, REPLACED
from ..findings import Caution, Error
from ..findings.doubt import Answer, Doubt
from ..spans import Facts, Spans, any_of, greatest, least
from ..stats.arrays import Array, at_most
from . import inspections
from .layout import Habit, Laid, Layout, Terms
from .records import Records

AS_UNITS = Answer('layout = "units"', "each row is a unit of its own")


def as_sockets(spans: Spans, terms: Terms, own: Array) -> Laid:
    size = terms.size
    template = "Its log is of a test with replacement, and this plan is for one without. Change the plan."
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, own & (terms.by_count | terms.by_weibull), template)
    spans, inspected = inspections.settle(spans, terms)
    template = (
        "A failure comes when no socket is running. With replacement, log a survived row for each socket, or give "
        "each unit its start."
    )
    last_failure = spans.latest(spans.failed, size)
    outlived = (last_failure >= 0) & ~at_most(last_failure, spans.latest(~spans.failed, size))
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, outlived, template)
    units = spans.total(spans.count * ~spans.failed, size).astype(float)
    spans = replace(spans, start=np.where(spans.failed, spans.time, spans.start))
    return Laid(spans, Facts.plain(units, replaced=np.ones(size, bool), inspected=inspected), units)


def _claims(records: Records, terms: Terms) -> Array:
    """With `start`, each replacement unit has a row of its own instead, unless the config says otherwise."""
    by_rows = records.lots_with("start", terms.size) | terms.of_habit(lambda habit: habit.keys.layout == "units")
    return terms.of_habit(lambda habit: habit.keys.layout == "sockets") | (terms.replaced & ~by_rows)


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    if records.has("count") and records.has("note"):
        # Where the count is of repairs, a system's End row has none.
        records = records.replacing(count=np.where(_is_end(records) & (records.count == 0), 1, records.count))
    return as_sockets(records.as_spans(), terms, own)


def _is_end(records: Records) -> Array:
    return (records.note == END) & ~records.failed


def answer(terms: Terms) -> Answer:
    """`replacement` also tells the plans, so it serves only where all of them would take it."""
    tables = terms.config.plan_tables.values()
    suits = all(
        one.get("replacement", True) and "weibull_shape" not in one and one["kind"] != "nonparametric" for one in tables
    )
    return Answer("replacement = true" if suits else 'layout = "sockets"', "each survived row is a socket or system")


def doubt(records: Records, terms: Terms, read_as_units: Array) -> None:
    """Read as units, sockets have the time before each failure counted twice."""
    size, lot = terms.size, records.lot
    is_open = read_as_units & terms.of_habit(lambda habit: habit.keys.layout != "units")

    def ask(lots: Array, evidence: str, first: Answer) -> None:
        def question(habit: Habit) -> Doubt:
            return Doubt(Caution.COUNTED_TWICE, evidence, (first, AS_UNITS), habit.keys.section)

        if (is_open & lots).any():
            terms.ask(question, records, np.flatnonzero((is_open & lots)[lot] & records.failed))

    if (is_open & terms.replaced).any():
        start, failed = np.nan_to_num(records.start), records.failed
        first_failure = least(lot[failed], records.time[failed], size, np.inf)
        runs_on = ~at_most(greatest(lot[~failed], records.time[~failed], size, -1.0), first_failure)
        has_successor = any_of(lot, (start > 0) & at_most(first_failure[lot], start), size)
        surviving = np.bincount(lot[~failed], records.count[~failed], size)
        evidence = "Failed units are replaced, yet no row starts after a failure."
        is_full = surviving == terms.stated_units
        ask(
            terms.replaced & ~has_successor & (runs_on | is_full),
            evidence,
            Answer('layout = "sockets"', answer(terms).reading),
        )
    is_open &= ~terms.replaced
    if records.has("note"):
        has_repairs = any_of(lot, records.note == REPLACED, size) & any_of(lot, _is_end(records), size)
        has_repairs |= any_of(lot, _is_end(records) & (records.count == 0), size)
        ask(has_repairs, "The rows are repairs and ends, as in the log of a system that runs on.", answer(terms))
    # Under a count plan the verdict is the same either way.
    if (may_be_full := is_open & ~terms.by_count & (terms.stated_units > 0)).any():
        surviving = np.bincount(lot[~records.failed], records.count[~records.failed], size)
        evidence = "As many units survived as were put on test, although some failed."
        ask(may_be_full & (surviving == terms.stated_units), evidence, answer(terms))


LAYOUT = Layout("sockets", _claims, _lay, takes=("start", "last_good"), has_sockets=True)
