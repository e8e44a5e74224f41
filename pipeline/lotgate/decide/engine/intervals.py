"""Failures that an inspection found came at some time in an interval. A verdict must hold wherever they fell."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...base.tables.sentences import Sentences
from ...base.verdicts import CONTINUE, REJECT, VERDICTS
from ...stats.arrays import Array
from .results import Flags, LifeLimits, Results


def reconcile(early: Results, late: Results, may_recover: bool) -> Results:
    """Join the results with each failure at the start of its interval to those with each at the end.

    The evidence shown is the less favourable. With `may_recover`, further life can still overturn a reject.
    """
    agreed = early.verdict == late.verdict
    return replace(
        early,
        verdict=np.where(agreed, early.verdict, CONTINUE).astype(np.int8),
        reason=_reasons(early, late, may_recover),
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


def _reasons(early: Results, late: Results, may_recover: bool) -> pa.Array:
    agreed = early.verdict == late.verdict
    reasons = Sentences(len(agreed))
    reasons.say(
        agreed,
        "{reason} That is with each failure at the start of its inspection interval. With each at the end, the "
        "verdict is the same.",
        reason=early.reason,
    )
    reasons.say(
        ~agreed,
        "The inspections leave it open. With each failure at the start of its interval the verdict is {early}, and "
        "with each at the end it is {late}.",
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
