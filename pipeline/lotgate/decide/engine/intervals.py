"""Failures that an inspection found came at some time in an interval. A verdict must hold wherever they fell."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.measure import Measure
from ...base.tables.cells import mask
from ...base.tables.sentences import Sentences
from ...base.verdicts import ACCEPT, CONTINUE, REJECT, VERDICTS
from ...stats.arrays import Array
from .results import Flags, LifeLimits, Results
from .sample import Sample


def failures_found(sample: Sample, measure: Measure) -> pa.Array:
    """Return a sentence on each lot's failures, with the stretch of the test in which they all came."""
    spans, lots = sample.spans, sample.lots
    is_failure = spans.failed & (spans.count > 0)
    failures = lots.sum(spans.count * is_failure)
    since = lots.min(np.where(is_failure, np.fmin(spans.time, spans.last_good), np.inf))
    until = lots.max(np.where(is_failure, spans.time, 0))
    found = Sentences(len(lots), measure)
    found.say(failures == 0, "No unit failed.")
    found.say(failures > 0, "{k:Unit} failed " + measure.between + ".", k=failures, since=since, until=until)
    found.say((failures > 0) & (since == until), "{k:Unit} failed after {until:time}.", k=failures, until=until)
    return found.array()


def reconcile(early: Results, late: Results, found: pa.Array, may_recover: bool) -> Results:
    """Join the results with each failure at the start of its interval to those with each at the end.

    The evidence shown is the less favourable. `found` is from `failures_found`.
    With `may_recover`, further life can still overturn a reject.
    """
    agreed = early.verdict == late.verdict
    return replace(
        early,
        verdict=np.where(agreed, early.verdict, CONTINUE).astype(np.int8),
        reason=_reasons(early, late, found, may_recover),
        decision_time=np.where(agreed, np.maximum(early.decision_time, late.decision_time), np.nan),
        decision_failures=np.where(agreed, early.decision_failures, np.nan),
        decision_life=np.where(agreed, early.decision_life, np.nan),
        limits=_widest(early.limits, late.limits),
        end_time=late.end_time,
        most_life=late.most_life,
        prospects=replace(early.prospects, has_no_path=early.prospects.has_no_path | ~agreed),
        flags=_flags(early, late, may_recover),
    )


def _has_ended(results: Results) -> Array:
    return (results.verdict != CONTINUE) | results.flags.stuck


def _reasons(early: Results, late: Results, found: pa.Array, may_recover: bool) -> pa.Array:
    """Where the figures depend on when the failures came, give those that speak least for the verdict."""
    agreed = early.verdict == late.verdict
    is_exact = agreed & mask(pc.equal(early.reason, late.reason))
    rejected = agreed & (late.verdict == REJECT)
    reasons = Sentences(len(agreed))
    say = partial(reasons.say, found=found, early=early.reason, late=late.reason)
    say(is_exact, "{found} {early}")
    is_accepted_first = (early.verdict == ACCEPT) & (early.decision_failures == 0)
    say(is_exact & is_accepted_first, "{early} {found}")
    say(agreed & ~is_exact & ~rejected, "{found} {early} That takes each failure as early as it can have come.")
    say(rejected & ~is_exact, "{found} {late} That takes each failure as late as it can have come.")
    say(
        ~agreed,
        "{found} The inspections leave the verdict open: it is {early} if each failure came as early as it can have, "
        "and {late} if as late.",
        early=pa.array(VERDICTS).take(early.verdict),
        late=pa.array(VERDICTS).take(late.verdict),
    )
    if not may_recover:
        reasons.add((early.verdict == REJECT) & ~_has_ended(late), " It can no longer pass.")
    return reasons.array()


def _widest(early: LifeLimits, late: LifeLimits) -> LifeLimits:
    return LifeLimits(
        mean_lower=np.minimum(early.mean_lower, late.mean_lower),
        mean_upper=np.maximum(early.mean_upper, late.mean_upper),
        tolerance_lower=np.minimum(early.tolerance_lower, late.tolerance_lower),
        tolerance_upper=np.maximum(early.tolerance_upper, late.tolerance_upper),
        quantile_lower=np.minimum(early.quantile_lower, late.quantile_lower),
        quantile_upper=np.maximum(early.quantile_upper, late.quantile_upper),
        limit_method=early.limit_method,
    )


def _flags(early: Results, late: Results, may_recover: bool) -> Flags:
    left_open = early.verdict != late.verdict
    if may_recover:
        stuck = np.zeros(len(left_open), bool)
    else:
        stuck = _has_ended(early) & _has_ended(late) & (left_open | early.flags.stuck)
    return Flags(
        out_of_units=early.flags.out_of_units & late.flags.out_of_units,
        stuck=stuck,
        left_open=left_open,
        ran_on=late.flags.ran_on,
        gone_back=early.flags.gone_back,
        needs_one_clock=early.flags.needs_one_clock | late.flags.needs_one_clock,
        may_need_one_clock=early.flags.may_need_one_clock | late.flags.may_need_one_clock,
    )
