"""The section "What happened": the verdict, and every failure in the log, whenever it came."""

import math
from collections import Counter
from collections.abc import Iterable

from ....base.failures import Failure, count_of, failures_of
from ....base.spans import WITHDRAWN
from ..deciding import Lot
from .digits import Lives, counted, exact, listed
from .required import failures_at_verdict, is_summary

_MOST_TIMES = 12
_AS_LOGGED = {
    "accept": "the lot would have passed too",
    "reject": "the plan would have rejected the lot",
    "continue": "the lot would not have passed yet",
    "invalid": "the plan could not have decided the lot",
}


def logged_failures(lot: Lot) -> list[Failure]:
    return list(failures_of(lot).values()) if lot.get("span_time") else []


def later_failures(lot: Lot) -> int:
    """Return how many failures came after the plan had decided, and so played no part in its verdict."""
    standing = count_of(logged_failures(lot)) - (lot.get("excluded") or 0)
    return max(standing - failures_at_verdict(lot), 0)


def happened(lot: Lot, lives: Lives) -> list[str]:
    sentences = [_verdict(lot, lives)]
    failures, later, excluded = logged_failures(lot), later_failures(lot), lot.get("excluded") or 0
    times = "" if is_summary(lot) else failure_times(failures, lives)
    if later:
        sentences.append(_after_that(lot, failures, lives))
    elif not excluded and _went_on(lot) and _deciding_inspection(lot) is None:
        sentences.append("The test went on, and no unit failed after that.")
    if excluded:
        sentences.append(
            f"That leaves out {counted(excluded, 'failure')} that a reviewer excluded. With every failure as logged, "
            f"{_AS_LOGGED[lot['verdict_as_logged']]}."
        )
    if times and later != count_of(failures):
        sentences.append(f"All failures in the log: {times}.")
    if withdrawn := _withdrawn(lot):
        sentences.append(f"The log shows {counted(withdrawn, 'unit')} taken off test without having failed.")
    return sentences


def _went_on(lot: Lot) -> bool:
    """Return whether the test outlasted the verdict by more than the page's rounding of the two times."""
    return bool((lot["end_time"] or 0) > (lot["decision_time"] or math.inf) * 1.01)


def _deciding_inspection(lot: Lot) -> float | None:
    """Return the inspection that found a failure which may have come before or after the plan's deciding time."""
    if (time := lot["decision_time"]) is None:
        return None
    ends = [
        failure.clock
        for failure in logged_failures(lot)
        if failure.clock - (failure.high - failure.low) < time * (1 - 1e-6) and failure.clock > time * (1 + 1e-6)
    ]
    return max(ends, default=None)


def _verdict(lot: Lot, lives: Lives) -> str:
    failures = counted(failures_at_verdict(lot), "failure")
    is_timed = lot["decision_time"] is not None and not is_summary(lot)
    when = f" after {lives.needed(lot['decision_time'], lot['end_time'])} on test" if is_timed else ""
    if (inspection := _deciding_inspection(lot)) is not None:
        when = f" at the inspection at {lives.exact(inspection)}"
    if lot["verdict"] == "accept":
        return f"The lot passed{when}, with {failures}."
    if lot["verdict"] == "reject":
        return f"The plan rejected the lot{when}, with {failures}."
    return f"The plan has not decided the lot. It has had {failures} so far."


def _after_that(lot: Lot, failures: list[Failure], lives: Lives) -> str:
    later = later_failures(lot)
    # The inspection that decided the lot may have found these too.
    if lot["verdict"] != "accept" or _deciding_inspection(lot) is not None:
        return f"The log has {counted(later, 'further failure')}."
    opening = f"After that, {counted(later, 'more unit' if failures_at_verdict(lot) else 'unit')} failed"
    if is_summary(lot) or later != count_of(failures):
        return f"{opening}."
    if len({(failure.low, failure.high) for failure in failures}) == 1:
        return f"{opening} {when(failures[0], lives)}."
    return f"{opening}: {failure_times(failures, lives)}."


def _withdrawn(lot: Lot) -> int:
    spans = zip(lot.get("span_fate") or [], lot.get("span_count") or [], lot.get("span_failed") or [], strict=False)
    return sum(count for fate, count, failed in spans if fate == WITHDRAWN and not failed)


def when(failure: Failure, lives: Lives) -> str:
    if failure.is_untimed:
        return "at a time that was not logged"
    if failure.low == failure.high:
        return f"at {lives.exact(failure.high)}"
    return f"between {exact(failure.low)} and {lives.exact(failure.high)}"


def failure_times(failures: Iterable[Failure], lives: Lives) -> str:
    """Return how many failed at each time. Past a dozen times, the last ones are given as one span."""
    counts = Counter[tuple[float, float]]()
    for failure in failures:
        counts[failure.high, failure.low] += failure.count
    groups = [Failure(low, high, count, None, high) for (high, low), count in sorted(counts.items())]
    if len(groups) > _MOST_TIMES:
        groups, rest = groups[: _MOST_TIMES - 1], groups[_MOST_TIMES - 1 :]
        groups.append(Failure(min(one.low for one in rest), rest[-1].high, count_of(rest), None, rest[-1].high))
    return listed([f"{group.count:,}\u00a0{when(group, lives)}" for group in groups])
