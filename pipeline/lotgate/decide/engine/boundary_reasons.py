"""Where each lot crossed a plan's lines, and that in words."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.measure import Measure
from ...base.numerals import DOWN, UP, shortened
from ...base.tables.sentences import Sentences
from ...plans.rules import BoundaryRule
from ...stats.arrays import Array, at_least, ratio
from .outcome import Moment, Stop


@dataclass(frozen=True)
class Crossing:
    accepted: Array
    rejected: Array
    event: Array
    """The event that decides each lot, or else its last."""
    moment: Moment
    accept_line: Array
    """The total life that the lot reached, missed or has yet to reach."""

    @property
    def undecided(self) -> Array:
        return ~self.accepted & ~self.rejected


def reasons_for(rule: BoundaryRule, crossing: Crossing, stop: Stop, measure: Measure, is_inspected: bool) -> pa.Array:
    reasons = Sentences(len(stop.life), measure)
    if rule.scale.shape == 1:
        _say_total_life(reasons, rule, crossing, stop, is_inspected)
    else:
        _say_share_of_line(reasons, rule, crossing, stop)
    if not rule.early_accept:
        template = "{k:Unit} failed so far. The plan decides when {r} have failed."
        reasons.say(crossing.undecided, template, k=stop.failures, r=rule.boundary.r0)
    if rule.stop == "failure":
        _say_estimate(reasons, rule, crossing, stop)
    return reasons.array()


def _rejects_by_cause(rule: BoundaryRule, crossing: Crossing, stop: Stop) -> tuple[Array, Array, Array]:
    """Return the lots rejected by the reject line, by their count of failures, and by a failure on the accept line."""
    rejected = crossing.rejected & (rule.stop != "failure")
    by_line = rejected & np.isfinite(rule.boundary.reject_line(crossing.moment.failures))
    by_tie = rejected & ~by_line & at_least(stop.life, crossing.accept_line)
    return by_line, rejected & ~by_line & ~by_tie, by_tie


def _say_total_life(reasons: Sentences, rule: BoundaryRule, crossing: Crossing, stop: Stop, is_inspected: bool) -> None:
    failures = np.where(crossing.undecided, stop.failures, crossing.moment.failures)
    say = partial(reasons.say, k=failures, life=stop.life, line=crossing.accept_line, c=rule.boundary.r0 - 1)
    say(
        crossing.accepted & ~stop.as_planned,
        "Total life reached the {line!u:use_life} that the plan requires with {k:failure}.",
    )
    say(
        crossing.undecided,
        "Total life is {life!d:use_life} with {k:failure}. The plan accepts at {line!u:life} if no more fail.",
    )
    by_line, by_count, by_tie = _rejects_by_cause(rule, crossing, stop)
    opening = "{k:Unit} failed in a total life of {life!d:use_life}."
    if is_inspected:  # Such a reason has already counted the failures, later ones too.
        opening = "By failure {k}, total life was only {life!d:use_life}."
    if by_line.any():
        # The line is rounded down, but never to less than the life that it rejects.
        floor = np.maximum(shortened(rule.boundary.reject_line(failures), DOWN), shortened(stop.life, DOWN))
        say(by_line, opening + " The plan rejects that many in {floor:life} or less.", floor=floor)
    say(by_count, opening + " The plan allows {c:failure} in {line!u:life}.")
    say(
        by_tie,
        "Failure {k} came just as total life reached {line!u:use_life}, and so rejects.",
    )


def _say_share_of_line(reasons: Sentences, rule: BoundaryRule, crossing: Crossing, stop: Stop) -> None:
    """A Weibull total life is a power of a time, and means little as a figure. Its share of the line does."""
    failures = np.where(crossing.undecided, stop.failures, crossing.moment.failures)
    percent = np.minimum(np.floor(100 * ratio(stop.life, crossing.accept_line) + 1e-9), 99)
    say = partial(reasons.say, k=failures, percent=percent, c=rule.boundary.r0 - 1)
    needed = "the Weibull total life that the plan requires"
    say(crossing.accepted & ~stop.as_planned, f"The lot reached {needed} with {{k:failure}}.")
    say(crossing.undecided, f"The lot has {{percent}}% of {needed} with {{k:failure}}.")
    by_line, by_count, by_tie = _rejects_by_cause(rule, crossing, stop)
    say(by_line, "Failure {k} came too soon: the lot's Weibull total life was at or below the plan's reject line.")
    say(by_count, f"By failure {{k}}, the lot had only {{percent}}% of {needed}. It allows {{c:failure}}.")
    say(by_tie, f"Failure {{k}} came just as the lot reached {needed}, and so rejects.")


def _say_estimate(reasons: Sentences, rule: BoundaryRule, crossing: Crossing, stop: Stop) -> None:
    r = rule.boundary.r0
    estimate = rule.scale.mean_life(ratio(stop.life, r))
    required = float(shortened(rule.scale.mean_life(ratio(rule.boundary.accept_at[0], r)), UP))
    say = partial(reasons.say, r=r, required=required)
    closing = " The plan requires {required:life}."
    opening = "After {r:failure}, the mean life is estimated at "
    # The requirement is rounded up, so an estimate that only just meets it must be too.
    accepted = crossing.accepted & stop.as_planned
    say(accepted, opening + "{estimate:use_life}." + closing, estimate=np.maximum(estimate, required))
    say(crossing.rejected, opening + "{estimate!d:use_life}." + closing, estimate=estimate)
