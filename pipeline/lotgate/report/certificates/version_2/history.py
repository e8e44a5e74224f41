"""The section "History": a lot's earlier chances to pass, what people decided, and what the audit warned of."""

import re
from collections import defaultdict
from collections.abc import Iterable

from ....base.failures import Failure
from ....base.verdicts import TIGHTENED
from ..deciding import Lot, Note, note_of
from .digits import Lives, counted, listed, quoted
from .happened import failure_times, when

_MOST_LINES = 8
"""With more attempts and reviews than these, those of one kind share a line."""
_REVIEWS = {
    "scrap": "scrapped it",
    "waive": "waived it",
    "retest": "had it tested again as lot {other}",
    "exclude": "excluded {failure}",
    "amend": "accepted a change to its logged results",
    "clear": "answered a doubt about how its log was read",
    "replan": "moved it to another plan",
    "hold": "put it on hold",
    "rename": "renamed it as {other}",
    "merge": "gave it the results that were logged under the name {other}",
    "void": "declared that there never was such a lot",
    "new": "declared it another lot than the earlier one of this name",
}
_LOST = "The log no longer has "
_CAME_AND_WENT = re.compile(rf"{_LOST}(.+?)\.( .*?)? Since it was let ship, the log has shown \1\.")
"""These are the ledger's words, which it stores with an amendment."""
_OUTCOMES = {
    "accept": "had passed",
    "reject": "was rejected",
    "continue": "had not passed",
    "invalid": "could not be judged",
}
WARNINGS = {
    "later_failures": "The failures that came after the lot had passed speak against its accept.",
    "not_exponential": "The times of the failures suggest that the failure rate changes with age.",
    "shape_contradicted": "The times of the failures speak against the plan's assumption about ageing.",
    "mild_test": "The test conditions were milder than those of use.",
    "skipped_failure": "Rows of the log that may be failures were left out.",
    "pooled_retest": "The log may join a test and its repeat.",
    "counted_twice": "The log may count some units twice.",
    "status_conflict": "The log may show a failure for a unit that it calls a survivor.",
    "assumed_hours": "The log's times were taken to be hours.",
}
"""Those that bear on what a customer may conclude. The small print names the others."""


def history(lot: Lot, lives: Lives) -> list[str]:
    note = note_of(lot)
    attempts, plans, reviews = (note.get(key, []) for key in ("attempts", "earlier_plans", "reviews"))
    is_long = len(attempts) + len(plans) + len(reviews) > _MOST_LINES
    lines = [*_attempts(attempts, is_long), *_earlier_plans(plans)]
    if misses := note.get("misses"):
        lines.append(f"Its plan judges a lot once, but it was seen to fall short on {counted(misses, 'night')} before.")
    lines += _reviews(reviews, lives, is_long)
    lines += _listed(lot, note)
    if lot.get("inspection") == TIGHTENED:
        lines.append("It was tested under tightened inspection.")
    return lines


def amendment_caution(lot: Lot) -> list[str]:
    remarks = [review.get("amended", "") for review in note_of(lot).get("reviews", []) if review["action"] == "amend"]
    if any(_LOST in remark for remark in remarks):
        return ["A failure that was once logged has been taken out of the log, or changed."]
    return ["Its logged results were changed after an audit."] if remarks else []


def _remark(text: str) -> str:
    text = _CAME_AND_WENT.sub(r"After the lot's release, the log showed \1, which it no longer has.\2", text)
    text = text.replace(", and is now ", ", and at a later audit was ")  # It may have changed back since.
    return text.replace("Since it was let ship,", "Since the lot's release,")


def _reason(text: str | None, longest: int = 240) -> str:
    return quoted((text or "no reason was given").rstrip("."), longest)


def _each_once(texts: Iterable[str], longest: int) -> str:
    return quoted("; ".join(dict.fromkeys(text.rstrip(".") for text in texts)), longest)


def _attempts(attempts: list[Note], is_long: bool) -> list[str]:
    if is_long and len(attempts) > 1:
        lots = [f"{quoted(one['lot'], 30)} ({_OUTCOMES[one['verdict']]})" for one in attempts]
        reasons = _each_once((one["reason"] for one in attempts), 200)
        return [f"It is a retest. The earlier attempts were the lots {listed(lots)}. The reasons: {reasons}."]
    return [
        f"It is a retest of lot {quoted(one['lot'], 60)}, an earlier attempt that {_OUTCOMES[one['verdict']]}. "
        f"{quoted(one['by'], 60)} ordered the retest: {_reason(one['reason'])}."
        for one in attempts
    ]


def _earlier_plans(plans: list[Note]) -> list[str]:
    moves = [f"after {counted(one['failures'], 'failure')}, when its verdict was {one['verdict']}" for one in plans]
    return [f"It left an earlier plan {'; and another '.join(moves)}."] if moves else []


def _reviews(reviews: list[Note], lives: Lives, is_long: bool) -> list[str]:
    groups = defaultdict(list)
    for place, review in enumerate(reviews):
        groups[(review["action"], bool(review.get("has_ended"))) if is_long else place].append(review)
    longest = 120 if is_long else 240
    return [_like_reviews(group, lives, longest) for group in groups.values()]


def _like_reviews(reviews: list[Note], lives: Lives, longest: int) -> str:
    """Return one line on one review, or on several with the same action."""
    first, last = reviews[0]["time"][:10], reviews[-1]["time"][:10]
    dates = f"on {first}" if first == last else f"from {first} to {last}"
    date = f"On {first}" if len(reviews) == 1 else f"In {len(reviews):,} reviews {dates}"
    action = _REVIEWS[reviews[0]["action"]].format(
        other=_each_once((one.get("as", "") for one in reviews), longest),
        failure=_excluded([Failure(*one["failure"]) for one in reviews if "failure" in one], lives),
    )
    reviewers = _each_once((one["by"] for one in reviews), 60)
    sentences = [f"{date}, {reviewers} {action}: {_each_once((one['reason'] for one in reviews), longest)}."]
    if remarks := [_remark(one["amended"]) for one in reviews if one.get("amended")]:
        sentences.append(f"{_each_once(remarks, 2 * longest)}.")
    if reviews[0].get("has_ended"):
        sentences.append("That exclusion has ended, since its failure was later taken out of the log.")
    return " ".join(sentences)


def _excluded(failures: list[Failure], lives: Lives) -> str:
    if len(failures) != 1:
        return f"{counted(len(failures), 'failure')} ({failure_times(failures, lives)})"
    (failure,) = failures
    which = f"the failure of unit {quoted(failure.unit, 40)}" if failure.unit else "a failure"
    return f"{which} {when(failure, lives)}"


def _listed(lot: Lot, note: Note) -> list[str]:
    decision = note.get("listed") or {"by": lot.get("decided_by"), "reason": lot.get("decided_reason")}
    if not (decision["by"] or decision["reason"]):
        return []
    by = quoted(decision["by"] or "nobody named", 60)
    return [f"The issuer's list of lots records a decision by {by}: {_reason(decision['reason'])}."]
