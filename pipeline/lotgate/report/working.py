"""The arithmetic behind one lot's verdict, and its confidence limits, in sentences."""

from typing import Any

import numpy as np

from ..base.numerals import DOWN, UP, amount, number, percent, to_digits
from ..base.tables.sentences import count_words
from ..plans import stress
from ..plans.phrasing import fit_key
from ..plans.resolved import ResolvedPlan
from ..plans.rules import BoundaryRule, CountRule, GoalRule, ReadpointRule
from ..stats.anytime import most_hazard
from ..stats.distributions import gamma_quantile
from .chances import Note, joint_risk

Lot = dict[str, Any]

_METHODS = {
    "chi_square": "They come from the chi-square distribution.",
    "stagewise": "They allow for the way in which a sequential test stops.",
    "barlow_proschan": "They are Barlow and Proschan's, for a test that stops at a failure.",
    "binomial": "They come from the share of units that failed.",
    "anytime": "They hold however often the results are looked at.",
}


def steps_of(lot: Lot, plan: ResolvedPlan, acceleration: float) -> list[str]:
    """Return the steps from the lot's log to its verdict."""
    return [
        *_inspections(lot, plan),
        _totals(lot, plan),
        *_stress(lot, plan, acceleration),
        *_estimate(lot, plan),
        *_rule(lot, plan, acceleration),
        *_lower_limit(lot, plan),
        *_moment_of_decision(lot, plan),
        *_later_failures(lot),
    ]


def _inspections(lot: Lot, plan: ResolvedPlan) -> list[str]:
    if not lot["inspected"]:
        return []
    steps = [
        "Inspections show only the interval in which a unit failed. The figures below put each failure at the start of "
        "its interval, which is the worst case."
    ]
    if lot["verdict"] != "reject" and plan.has_path and isinstance(plan.rule, GoalRule):
        steps.append("A reject would also have to hold with each failure at the inspection that found it.")
    return steps


def _totals(lot: Lot, plan: ResolvedPlan) -> str:
    units = "the lot" if lot["units"] is None else f"its {count_words(lot['units'], 'unit')}"
    when = "In all" if lot["stop_time"] is None else f"After {plan.measure.time(lot['stop_time'])}"
    failures, life = count_words(lot["failures"], "failure"), plan.measure.use_life(lot["total_life"])
    return f"{when}, {units} had {failures} in a total life of {life}."


def _stress(lot: Lot, plan: ResolvedPlan, acceleration: float) -> list[str]:
    if acceleration == 1 and "stress" not in plan.constants:
        return []
    steps = [f"Life at use conditions is {amount(acceleration)} times the time on test."]
    steps += stress.arithmetic(plan.constants.get("stress", {}), lot)
    if lot.get("uneven"):
        steps.append("That factor is for its mildest unit. Each of the others earns life at its own, higher factor.")
    return steps


def _estimate(lot: Lot, plan: ResolvedPlan) -> list[str]:
    if not (k := lot["failures"]):
        return []
    life, estimate = amount(lot["stop_life"]), plan.measure.life(lot["theta_hat"])
    if plan.scale.shape == 1:
        return [f"Estimated mean life = total life ÷ failures = {life} ÷ {k} = {estimate}."]
    shape = number(plan.scale.shape)
    return [f"Estimated mean life = ({life} ÷ {k})^(1/{shape}) × Γ(1 + 1/{shape}) = {estimate}."]


def _rule(lot: Lot, plan: ResolvedPlan, acceleration: float) -> list[str]:
    match rule := plan.rule:
        case BoundaryRule():
            return [_line(lot, plan, rule)]
        case ReadpointRule():
            return [
                "At each inspection, each failure adds to the score and each survivor takes from it. A failure adds "
                "ln(p1/p0), where p1 and p0 are the chances of failing since the inspection before, in a bad lot and a "
                "good one. A survivor takes off the time since then, multiplied by 1/theta1 − 1/theta0."
            ]
        case CountRule():
            own, planned = (plan.measure.time(time, UP) for time in (rule.stop_time_at(acceleration), rule.stop_time))
            steps = [f"The plan allows {count_words(rule.r - 1, 'failure')} within {own}."]
            if own != planned:
                steps.append(f"At this lot's stress, that is worth {planned} at the plan's stress.")
            return steps
        case GoalRule():
            return []


def _line(lot: Lot, plan: ResolvedPlan, rule: BoundaryRule) -> str:
    keys, k = plan.constants, lot["failures"] if lot["decision_failures"] is None else lot["decision_failures"]
    life = plan.measure.life if plan.scale.shape == 1 else amount
    line = float(rule.boundary.accept_line(np.array(k)))
    rejected = lot["verdict"] == "reject"
    if rejected and k == keys.get("r0"):
        return f"The plan always rejects at failure {k}."
    rejects = f"With {count_words(k, 'failure')}, the plan rejects a total life of up to"
    accepts = f"With {count_words(min(k, rule.boundary.r0 - 1), 'failure')}, the plan accepts at a total life of"
    if rejected and "reject_at" in keys:
        return f"{rejects} {life(keys.reject_at[k - 1], DOWN)}."
    if rejected and "h0" in keys:
        return f"{rejects} {_sum_words(keys.h1, k, keys.s)} = {life(keys.h1 + k * keys.s, DOWN)}, rounded down."
    if "h0" in keys:
        uncut = keys.h0 + k * keys.s
        cut = f", but never needs more than {life(line, UP)}" if line < uncut * (1 - 1e-9) else ""
        return f"{accepts} {_sum_words(keys.h0, k, keys.s)} = {life(uncut, UP)}, rounded up{cut}."
    if "acceptability_constant" in keys and plan.scale.shape == 1:
        required = amount(keys.acceptability_constant, UP)
        return f"The required estimate takes a total life of {keys.r} × {required} = {life(line, UP)}."
    return f"{accepts} {life(line, UP)}."


def _lower_limit(lot: Lot, plan: ResolvedPlan) -> list[str]:
    if plan.scale.shape != 1:
        return []
    k, life, confidence = lot["failures"], lot["stop_life"], plan.limits.confidence
    if lot["limit_method"] == "chi_square":
        freedom = 2 * (k + (not lot["stop_at_failure"]))
        quantile = 2 * gamma_quantile(confidence, freedom / 2)
        return [
            f"Lower limit on the mean life = 2 × total life ÷ χ²({number(confidence)}; {freedom}) = 2 × {amount(life)} "
            f"÷ {amount(quantile)} = {plan.measure.life(2 * life / quantile, DOWN)}."
        ]
    if lot["limit_method"] == "anytime" and plan.limits.shape == "exponential":
        factor = float(most_hazard(np.array(k), confidence))
        return [
            f"Lower limit on the mean life = total life ÷ the factor for {count_words(k, 'failure')} at any look = "
            f"{amount(life)} ÷ {amount(factor)} = {plan.measure.life(life / factor, DOWN)}."
        ]
    return []


def _moment_of_decision(lot: Lot, plan: ResolvedPlan) -> list[str]:
    steps = []
    if isinstance(plan.rule, GoalRule) and plan.rule.is_sequential and lot["stop_time"] is None:
        steps.append(
            "A summary row does not say when units failed. Its confidence holds at any look, but a later row may "
            "change its verdict."
        )
    if lot["decision_time"] is not None:
        time, failures = plan.measure.time(lot["decision_time"]), count_words(lot["decision_failures"], "failure")
        sentence = f"The verdict was certain after {time}, with {failures}."
        if (extra := lot["end_time"] - lot["decision_time"]) > 1e-9 * lot["end_time"]:
            roughly = round(extra) if extra >= 5 else to_digits(extra, 2)
            further = plan.measure.life(roughly) if plan.unit else plan.measure.time(roughly)
            sentence += f" The test ran for {further} after that."
        steps.append(sentence)
    return steps


def _later_failures(lot: Lot) -> list[str]:
    """An early report does not have the count for the whole log."""
    logged = lot.get("all_failures") or 0
    if logged <= lot["failures"]:
        return []
    when = "after the accept" if lot["verdict"] == "accept" else "after the plan had stopped counting"
    return [
        f"Its whole log has {count_words(logged, 'failure')}, of which {logged - lot['failures']:,} came {when}. "
        "The figures above leave out what came later."
    ]


def _sum_words(start: float, failures: int, step: float) -> str:
    """The terms have more digits than their sum, which would otherwise seem not to add up."""
    first, each = (f"{to_digits(term, 7):,}".removesuffix(".0") for term in (start, step))
    return f"{first} + {failures} × {each}"


def limit_words(lot: Lot, plan: ResolvedPlan, note: Note) -> list[str]:
    """Return what the lot's own data show, and how far that can be trusted."""
    sentences = ["No confidence limits can be given."]
    if claims := _claims(lot, plan):
        conditions = " at use conditions" if plan.measure.is_stressed else ""
        sentences = [
            f"Its data show each of these{conditions} with {percent(plan.limits.confidence, 6)} confidence, "
            f"{plan.law_words(plan.limits.shape)}: {'; '.join(claims)}.",
            _METHODS[lot["limit_method"]],
        ]
        if lot["limit_method"] != "anytime" and (lot["verdict"] == "continue" or isinstance(plan.rule, GoalRule)):
            sentences.append("That confidence is for one look.")
        if (risk := joint_risk(lot, plan, note)) is not None:
            sentences.append(f"They leave out its earlier chances to pass. With those, the risk is {percent(risk)}.")
        if lot["verdict"] == "accept" and lot["failures"] > lot["decision_failures"]:
            sentences.append("They count failures that came after the accept, and so may fall short of the plan.")
        elif lot["verdict"] == "accept":
            sentences.append("The plan gave the verdict, not these limits, so they may fall short of its requirement.")
    if lot["exponential_p"] is not None:
        sentences.append(
            f"The check for a constant failure rate gives p = {number(lot['exponential_p'], 2)}. A very small p speaks "
            "against such a rate."
        )
    return sentences


def _claims(lot: Lot, plan: ResolvedPlan) -> list[str]:
    share = percent(plan.limits.coverage, 6)
    limits = (
        ("mean_lower", "the mean life is at least", DOWN),
        ("mean_upper", "the mean life is at most", UP),
        ("tolerance_lower", f"{share} of the lot outlives", DOWN),
        ("tolerance_upper", f"{share} of the lot fails by", UP),
    )
    claims = [f"{words} {plan.measure.life(lot[name], side)}" for name, words, side in limits if lot[name] is not None]
    if lot.get("fit_upper") and fit_key(plan.constants) and plan.is_exponential:
        claims.insert(1, f"the failure rate is at most {amount(lot['fit_upper'], UP)} FIT")
    return claims
