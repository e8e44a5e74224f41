"""A record is one inspection of a lot: its time, its units, and the failures found since the one before."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.findings import Error
from ...base.spans import WITHDRAWN, Spans, any_of
from ...plans.rules import ReadpointRule
from ...stats.arrays import Array
from ...stats.segments import Segments, sort_into_runs
from ..file_format import FileFormat
from ..words import topics
from . import sockets, unit_rows
from .layout import Layout, LotContext, LotSpans
from .records import Records


@dataclass(frozen=True)
class Looks:
    """The inspections of each sample, in order of time. A lot has one sample, unless it repeats a readpoint."""

    records: Records
    context: LotContext
    rows: Array
    samples: Segments
    is_further: Array
    """Whether each row belongs to a sample after its lot's first."""

    @property
    def lot(self) -> Array:
        return self.records.lot[self.rows]

    @cached_property
    def failures_are(self) -> Array:
        """For each row: new, cumulative, or nothing if neither the config nor the header says."""
        return self.context.of_format(stated_counting)[self.lot]

    @cached_property
    def may_be_totals(self) -> Array:
        """The rows that come after a failure, in samples whose counts could be new ones or running totals."""
        records, samples = self.records, self.samples
        logged, units, passed = (values[self.rows] for values in (records.failures, records.count, records.survivors))
        before = samples.previous(logged)
        # The counts are new ones if they ever fall, or if the sample shrinks by just the failures that came before.
        shrinks = (units == samples.previous(units, np.nan) - before) | (
            passed + logged == samples.previous(passed, np.nan)
        )
        is_settled = samples.spread(samples.sum((logged < before) | (shrinks & (before > 0))) > 0)
        return (self.failures_are == "") & ~is_settled & (before > 0)

    def refuse(self, which: Array, message: str, code: Error = Error.BAD_READPOINT) -> None:
        self.context.refuse(code, self.records, self.rows[which], message)


def stated_counting(file_format: FileFormat) -> str:
    """Return how the config, or else the header, says that failures are counted: new, cumulative, or nothing."""
    header = file_format.headers.get("failures", "")
    if file_format.keys.failures_are:
        return file_format.keys.failures_are
    if topics.is_about(header, topics.CUMULATIVE):
        return "cumulative"
    return "new" if topics.is_about(header, "new") else ""


def arrange(records: Records, context: LotContext) -> Looks:
    """Samples are told apart by their ovens, and then by their sizes."""
    order, same_time = sort_into_runs(
        [records.lot, records.time],
        [records.names("oven")[0], -np.nan_to_num(records.count), records.file, records.row],
    )
    sample = np.empty(len(records), np.int64)
    sample[order] = same_time.rank
    rows, samples = sort_into_runs([records.lot, sample], [records.time])
    return Looks(records, context, rows, samples, sample[rows] > 0)


def _new_failures(looks: Looks) -> Array:
    samples, logged = looks.samples, looks.records.failures[looks.rows]
    before, is_cumulative = samples.previous(logged), looks.failures_are == "cumulative"
    looks.refuse(
        is_cumulative & (logged < before),
        "The cumulative failures fall at this readpoint. Correct it; or, if each readpoint has only its own failures, "
        'set `failures_are = "new"` under [input].',
    )
    # Until the config says, take the reading under which the units still add up. A doubt holds back the verdict.
    is_cumulative |= samples.spread(samples.sum(looks.may_be_totals) > 0)
    return np.where(is_cumulative, np.maximum(logged - before, 0), logged)


def _spans(records: Records, context: LotContext) -> Spans:
    looks = arrange(records, context)
    records, rows, samples, lot = looks.records, looks.rows, looks.samples, looks.lot
    unsized = looks.is_further & np.isnan(records.count[rows]) & np.isnan(records.survivors[rows])
    looks.refuse(unsized, "This readpoint is listed twice, with no units. Give each row its units.", Error.BAD_UNITS)
    failures = _new_failures(looks)
    units = np.where(np.isnan(records.count[rows]), records.survivors[rows] + failures, records.count[rows])
    size = samples.spread(np.where(np.isnan(units), context.stated_units[lot], units)[samples.starts])
    message = "Its readpoints do not say how many units were on test. Add a column of units, or give the plan n."
    looks.refuse(np.isnan(size), message, Error.BAD_UNITS)
    size = np.nan_to_num(size)
    lost = np.where(context.replaced[lot], 0, failures)
    pulled = np.nan_to_num(records.withdrawn[rows])
    lost_before, pulled_before = samples.cumsum(lost) - lost, samples.cumsum(pulled) - pulled

    # Units that neither repeat the first sample size nor are blank say how many have been withdrawn so far.
    is_told = ~np.isnan(units) & (units != size)
    unlisted = np.where(is_told, size - lost_before - pulled_before - units, 0)
    so_far = samples.cummax(np.maximum(unlisted, 0))
    looks.refuse(
        (unlisted < so_far) & ~np.isnan(units) & ~((units == size) & (samples.previous(so_far) == 0)),
        "This readpoint has more units than were left after the one before. Correct its units, or give added units a "
        "lot of their own.",
    )
    on_test = size - lost_before - pulled_before - so_far
    looks.refuse(
        failures + pulled > on_test,
        "This readpoint has more failures, or withdrawals, than units on test. Correct one.",
    )

    is_last = samples.rank == samples.spread(samples.sizes - 1)
    withdrawn = np.where(is_last, pulled, on_test - lost - np.roll(on_test, -1))
    time = records.time[rows]
    found = Spans.of(lot, time, failed=True, count=failures, last_good=samples.previous(time))
    left = Spans.of(lot, time, failed=False, count=withdrawn, fate=WITHDRAWN)
    spans = Spans.join([found, left, Spans.of(lot, time, failed=False, count=is_last * (on_test - lost - pulled))])
    return spans.take(spans.count > 0)


def _lay_units(records: Records, context: LotContext, own: Array) -> LotSpans:
    laid = unit_rows.as_units(_spans(records, context), context)
    return replace(laid, spans=Spans.join([laid.spans, _inspection_marks(records, context, laid.spans)]))


def _inspection_marks(records: Records, context: LotContext, spans: Spans) -> Spans:
    """Return a span of no units at each inspection of the lots that had one just before a readpoint of their plan.

    Other spans do not show an inspection that found nothing, so a verdict that it gave would be lost with the next.
    """
    is_early = np.zeros(len(records), bool)
    for plan_index, plan in enumerate(context.config.plans.values()):
        if isinstance(plan.rule, ReadpointRule):
            is_early |= (context.plan[records.lot] == plan_index) & plan.rule.is_just_early(records.time)
    rows = np.flatnonzero(any_of(records.lot, is_early, context.size)[records.lot])
    if len(rows):
        last_on_test = spans.latest(spans.count > 0, context.size)
        rows = rows[records.time[rows] <= last_on_test[records.lot[rows]]]
    lot, time = np.unique([records.lot[rows], records.time[rows]], axis=1)
    return Spans.of(lot.astype(records.lot.dtype), time, failed=False, count=0, fate=WITHDRAWN)


def _lay_sockets(records: Records, context: LotContext, own: Array) -> LotSpans:
    return sockets.as_sockets(_spans(records, context), context, own)


IN_SOCKETS = Layout(
    "readpoints, with replacement", lambda _, context: context.rows_are("readpoints") & context.replaced, _lay_sockets
)
LAYOUT = Layout("readpoints", lambda _, context: context.rows_are("readpoints"), _lay_units)
