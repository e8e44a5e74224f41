"""Each group's lots in order of date: whether its failure rate has risen, and how many of its last lots failed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..stats.across_lots import ALARM, RISES, rise_scores
from ..stats.arrays import Array
from ..stats.segments import runs_of, sort_into_runs
from .switching import WINDOW


class TrendLots(NamedTuple):
    group: Array
    date: Array
    failures: Array
    usual_failures: Array
    """The total life over the usual mean life. NaN if the plan has none."""


@dataclass(frozen=True)
class Trend:
    score: Array
    """For each lot, the higher of its group's scores; or NaN."""
    has_trend: Array
    """This and the rest are for each group."""
    has_slipped: Array
    since: Array
    """The place of the lot at which the rise began, or -1."""


def trend_of(lots: TrendLots, size: int) -> Trend:
    trend = Trend(np.full(len(lots.group), np.nan), np.zeros(size, bool), np.zeros(size, bool), np.full(size, -1))
    dated = np.flatnonzero(~np.isnan(lots.date) & ~np.isnan(lots.usual_failures))
    if not dated.size:
        return trend

    # Lots of one date have no order, so they are one step. Its worst lot comes first, and names it.
    gain = lots.failures[dated] * np.log(2) - lots.usual_failures[dated]
    order, days = sort_into_runs([lots.group[dated], lots.date[dated]], [-gain])
    dated = dated[order]
    worst_of_day = dated[days.starts]
    days_by_group = runs_of(lots.group[worst_of_day])
    failures, usual_failures = days.sum(lots.failures[dated]), days.sum(lots.usual_failures[dated])

    day_count = len(worst_of_day)
    highest, first_day = np.zeros(day_count), np.full(len(days_by_group), day_count)
    for rise in RISES:
        scores = rise_scores(days_by_group, failures, usual_failures, rise)
        highest = np.maximum(highest, scores)
        # A rise begins on the day after the score was last at zero, or else on the group's first day.
        day_after_zero = np.where(scores <= 0, np.arange(day_count) + 1, 0)
        began = np.maximum(days_by_group.max(day_after_zero), days_by_group.starts)
        first_day = np.where(scores[days_by_group.last] >= ALARM, np.minimum(first_day, began), first_day)

    groups = lots.group[worst_of_day[days_by_group.starts]]
    has_slipped = first_day < day_count
    trend.score[dated] = days.spread(highest)
    trend.has_trend[groups] = True
    trend.has_slipped[groups] = has_slipped
    trend.since[groups[has_slipped]] = worst_of_day[first_day[has_slipped]]
    return trend


def recent_rejects(group: Array, date: Array, is_reject: Array, size: int) -> Array:
    """Return the rejects among each group's last five lots, given the lots that are decided.

    Of lots with one date, the rejects count as the later. A group of more than five needs dates, or its count is NaN.
    """
    is_small = np.bincount(group, minlength=size) <= WINDOW
    placed = np.flatnonzero(is_small[group] | ~np.isnan(date))
    counts = np.where(is_small, 0.0, np.nan)
    if placed.size:
        placed = placed[np.lexsort((is_reject[placed], date[placed], group[placed]))]
        runs = runs_of(group[placed])
        is_recent = runs.spread(runs.last) - np.arange(len(placed)) < WINDOW
        counts[group[placed[runs.starts]]] = runs.sum(is_recent & is_reject[placed])
    return counts
