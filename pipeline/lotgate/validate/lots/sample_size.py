"""Whether a lot has the units, and the failures, that its plan and the lots file state."""

import numpy as np

from ...base.findings import Error, WarningCode
from ...base.numerals import percent
from ...ingest.layouts.layout import LotContext, LotSpans
from ...job import Job
from ...plans.resolved import ResolvedPlan
from ...plans.rules import CountRule
from ...stats.arrays import Array
from ...stats.distributions import beta_quantile, binomial_at_most
from .roster import Roster


def check_units(laid: LotSpans, context: LotContext, roster: Roster) -> None:
    by_lot, on_test = context.by_lot, laid.on_test
    by_lot.refuse(Error.TOO_FEW_UNITS, laid.facts.units == 0, "Every row of this lot has a count of 0. Add its units.")
    if context.job.for_fit or context.job.for_backtest:  # Past tests had other plans.
        most = least = context.listed_units
    else:
        most = np.fmax(context.planned_units, context.listed_units)
        least = np.fmin(context.full_units, context.listed_units)
    template = "It has {units:unit} on test, fewer than the stated {n}. Add the missing rows, or correct n or units."
    by_lot.refuse(Error.TOO_FEW_UNITS, on_test < most, template, units=on_test, n=most)
    spares = context.config.per_lot(context.plan, lambda plan: plan.constants.get("spares"), 0)
    extra = on_test > least + spares + _excluded(context.job, roster)
    template = "It has {units} units on test, more than the stated {n}. Check for rows that are logged twice."
    changes_risks = (
        extra & context.plan_is(lambda plan: isinstance(plan.rule, CountRule)) & (on_test > context.full_units)
    )
    by_lot.warn(WarningCode.EXTRA_UNITS, extra & ~changes_risks, template, units=on_test, n=least)
    for place in np.unique(context.plan[changes_risks]).tolist():
        _warn_of_risks(
            list(context.config.plans.values())[place], changes_risks & (context.plan == place), on_test, context
        )


def _excluded(job: Job, roster: Roster) -> Array:
    """A further unit may take the place of each failure that a reviewer has set aside."""
    counts = np.zeros(len(roster.names) + 1, np.int64)  # The last is for lots that have left the logs.
    if job.memory and (reviews := job.memory.exclusions):
        counts[roster.places_of(list(reviews), job.config.input.merge_lots)] = list(map(len, reviews.values()))
    return counts[:-1]


def _warn_of_risks(plan: ResolvedPlan, lots: Array, units: Array, context: LotContext) -> None:
    """A plan that counts failures allows no more of them for more units, so it rejects more good lots."""
    rule = plan.rule
    assert isinstance(rule, CountRule)
    if "theta0" in plan.constants:
        good_lot = "a lot at theta0"
        share = -np.expm1(-plan.scale.axis(rule.stop_time) / plan.scale.axis_mean(plan.constants.theta0))
    else:
        good_lot = "a lot that the plan passes 19 times in 20"
        share = beta_quantile(0.05, rule.r, max(rule.n - rule.r + 1, 1))
    risk = np.zeros(len(lots))
    risk[lots] = 1 - binomial_at_most(rule.r - 1, units[lots], share)
    template = (
        "It has {units} units on test, more than the plan's {n}, so it has other risks than the plan's: the chance of "
        "rejecting {good_lot} rises from {planned} to {risk}%, and that of accepting a bad lot falls. Check for rows "
        "that are logged twice, or design the plan for these units."
    )
    planned = percent(1 - float(binomial_at_most(rule.r - 1, rule.n, share)), 2)
    values = {"units": units, "n": rule.n, "good_lot": good_lot, "planned": planned, "risk": np.round(100 * risk, 1)}
    context.by_lot.warn(WarningCode.EXTRA_UNITS, lots, template, **values)
