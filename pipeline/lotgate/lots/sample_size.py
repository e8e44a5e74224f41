"""Whether a lot has the units, and the failures, that its plan and the lots file state."""

import numpy as np

from ..columns.lots_file import FAILURES
from ..findings import Caution, Error
from ..findings.doubt import Answer, Doubt
from ..layouts.layout import Laid, Terms
from ..plans.resolved import ResolvedPlan
from ..plans.rules import CountRule
from ..stats.arrays import Array
from ..stats.distributions import beta_quantile, binomial_at_most
from ..text import percent
from .roster import Roster


def check_units(laid: Laid, terms: Terms) -> None:
    ledger, on_test = terms.ledger, laid.on_test
    ledger.refuse(Error.TOO_FEW_UNITS, laid.facts.units == 0, "Every row of this lot has a count of 0. Add its units.")
    most, least = np.fmax(terms.planned_units, terms.listed_units), np.fmin(terms.planned_units, terms.listed_units)
    template = "It has {units:unit} on test, fewer than the stated {n}. Add the missing rows, or correct n or units."
    ledger.refuse(Error.TOO_FEW_UNITS, on_test < most, template, units=on_test, n=most)
    extra = on_test > least
    template = "It has {units} units on test, more than the stated {n}. Check for rows that are logged twice."
    changes_risks = extra & terms.by_count & (on_test > terms.planned_units)
    ledger.warn(Caution.EXTRA_UNITS, extra & ~changes_risks, template, units=on_test, n=least)
    for place in np.unique(terms.plan[changes_risks]).tolist():
        _warn_of_risks(list(terms.config.plans.values())[place], changes_risks & (terms.plan == place), on_test, terms)


def check_failures(laid: Laid, roster: Roster, terms: Terms) -> None:
    keys = terms.config.input.under(None)
    for name in [name for name in roster.listed.column_names if name.startswith(FAILURES)]:
        header, lot = name.removeprefix(FAILURES), roster.of_listing
        logged = laid.spans.failures(terms.size)
        evidence = (
            f"The lots file's column {header!r} counts more failures than the logs have. If it is right, log them."
        )
        answer = Answer(keys.ignore_line(header), "it does not matter")
        doubt = Doubt(Caution.IGNORED_COLUMN, evidence, (answer,), column=header, first_is_cautious=False)
        terms.ledger.doubt(doubt, lot[roster.listed[name].to_numpy() > logged[lot]])


def _warn_of_risks(plan: ResolvedPlan, lots: Array, units: Array, terms: Terms) -> None:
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
    terms.ledger.warn(Caution.EXTRA_UNITS, lots, template, **values)
