"""The log leaves out the survivors. They ran to the lots file's `elapsed`, or else to the last failure."""

import numpy as np

from ..findings import Caution, Error
from ..spans import Spans, any_of, greatest, least
from ..stats.arrays import Array, at_most
from . import sockets, unit_rows
from .layout import Laid, Layout, Terms
from .records import Records


def _with_survivors(records: Records, terms: Terms, own: Array) -> Spans:
    spans, ledger, n = records.as_spans(), terms.ledger, terms.stated_units
    failures, last = spans.failures(terms.size), np.maximum(spans.latest(spans.failed, terms.size), 0)
    template = "The log has survivors, but the config says failures_only. Remove that key, or those rows."
    ledger.refuse(Error.LAYOUT_CONFLICT, any_of(spans.lot, ~spans.failed, terms.size), template)
    template = "With failures_only, the number of units must be stated. Give the plan n, or the lots file units."
    ledger.refuse(Error.BAD_UNITS, own & np.isnan(n), template)
    template = "The log has {failures} failures, but only {n} units were on test. Correct n or units."
    ledger.refuse(Error.BAD_UNITS, own & ~terms.replaced & (failures > n), template, failures=failures, n=n)
    template = "A failure at {last} comes after the lot's elapsed time, {elapsed}. Correct one of them."
    too_short = own & (terms.elapsed >= 0) & ~at_most(last, terms.elapsed)
    ledger.refuse(Error.BAD_ELAPSED, too_short, template, last=last, elapsed=terms.elapsed)
    if terms.is_listed.any():
        template = "The lots file lacks this lot. If its name is misspelt, its failures are missing from another lot."
        ledger.warn(Caution.UNLISTED_LOT, own & ~terms.is_listed, template)
    others = np.where(terms.replaced, n, n - failures)
    lots = np.flatnonzero(own & ~ledger.invalid & (others > 0))
    # Nobody saw the survivors begin. They began no sooner than the last unit that failed; sockets, than the first.
    first_start = np.nan_to_num(least(spans.lot, spans.start, terms.size, np.inf), posinf=0)
    start = np.where(terms.replaced, first_start, greatest(spans.lot, spans.start, terms.size, 0.0))
    end = np.fmax(terms.elapsed, last)
    survivors = Spans.of(lots, end[lots], failed=False, count=others[lots], start=start[lots])
    return Spans.join([spans, survivors])


def _lay_units(records: Records, terms: Terms, own: Array) -> Laid:
    return unit_rows.as_units(_with_survivors(records, terms, own), terms)


def _lay_sockets(records: Records, terms: Terms, own: Array) -> Laid:
    return sockets.as_sockets(_with_survivors(records, terms, own), terms, own)


def _claims(records: Records, terms: Terms) -> Array:
    return terms.of_habit(lambda habit: habit.keys.failures_only)


IN_SOCKETS = Layout(
    "failures only, with replacement",
    claims=lambda records, terms: _claims(records, terms) & terms.replaced,
    lay=_lay_sockets,
    takes=("start", "last_good"),
    has_sockets=True,
)
LAYOUT = Layout("failures only", _claims, _lay_units, takes=("start", "last_good"))
