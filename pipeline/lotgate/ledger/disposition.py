"""A lot's disposition: one pure function of its facts. Audits, reviews and runs with no ledger all call it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from ..base.failures import unmatched
from ..base.stages import Stage
from .facts import Entry
from .replay import standing_of
from .standing import CLOSING, Standing, Waiver

STOPPED = ("hold", "scrapped", "retested")
"""The dispositions that take back a release or a waiver."""


class Cause(Enum):
    """Why a lot is on hold. The remedy that is offered follows from it."""

    VERDICT = auto()
    STRANGER = auto()
    OLD_NAME = auto()
    HELD = auto()
    ON_RECORD = auto()
    CHANGED = auto()
    OTHER_PLAN = auto()
    MISSING = auto()
    WAITING = auto()
    NOT_EARLY = auto()


@dataclass(frozen=True)
class Outcome:
    disposition: str
    cause: Cause | None = None
    why: str | None = None
    may_have_shipped: bool = False
    """Whether it is held, scrapped or retested, after the ledger had let it ship."""


def judge(entries: Sequence[Entry]) -> tuple[Standing, Outcome]:
    """Return what a lot's entries add up to, and what is to become of the lot."""
    standing = standing_of(entries)
    outcome = _by_the_rules(standing)
    if outcome.disposition == "hold":
        outcome = _with_its_story(outcome, standing)
    elif outcome.disposition in STOPPED and standing.shipped:
        outcome = replace(outcome, why=_shipped_words(standing.shipped), may_have_shipped=True)
    last = entries[-1]
    if last.old_rules and last.told:
        cause = (outcome.cause or Cause.VERDICT) if last.told == "hold" else None
        outcome = Outcome(last.told, cause, last.old_rules.why, last.told in STOPPED and standing.shipped is not None)
    return standing, outcome


def _by_the_rules(lot: Standing) -> Outcome:
    """The first rule that applies decides. Those that stop a lot come before those that ship it."""
    if lot.stranger and not lot.stranger.closed_as:
        return _hold(Cause.STRANGER, _stranger_words(lot))
    if lot.is_back_from_void and lot.renamed_as:
        return _hold(Cause.OLD_NAME, f"It was renamed as {lot.renamed_as}, but a log has new rows under this name.")
    if lot.is_back_from_void:
        return _hold(Cause.STRANGER, "Its name is void, but a log has new rows under it.")
    if lot.is_void:
        return Outcome("void")
    if lot.held_by:
        return _hold(Cause.HELD, f"{_held_words(lot.held_by)} That stands until it is undone, or the lot is closed.")
    if lot.closed_as:
        return Outcome(lot.closed_as)
    if lot.word == "hold":
        return _hold(Cause.ON_RECORD, "The lots file has it on record as hold. The hold ends when that word goes.")
    if lot.word in CLOSING.values() and lot.listed_in is None:
        return _hold(Cause.ON_RECORD, f"The lots file still says {lot.word}, as of the earlier lot. Correct that row.")

    waiver = _waiver_of(lot)
    if has_changed(lot) and not (waiver and _covers_changes(waiver, lot)):
        return _hold(Cause.CHANGED, change_words(lot))
    if lot.other_plan and not (waiver and _covers_changes(waiver, lot)):
        return _hold(Cause.OTHER_PLAN, f"It now names the plan {lot.other_plan!r}, which is not the one that it keeps.")
    if lot.word == "reject" and not lot.is_reject_overridden and (waiver or lot.verdict == "accept"):
        return _hold(Cause.ON_RECORD, "The lots file has it on record as reject.")
    if waiver:
        return Outcome("waived")
    return _by_its_log(lot)


def _by_its_log(lot: Standing) -> Outcome:
    if lot.missing_since and (lot.verdict != "accept" or lot.is_waiting):
        return _hold(Cause.MISSING, _missing_words(lot))
    if lot.predecessor and not lot.is_waiting:
        return _hold(Cause.WAITING, "The log still shows the earlier lot of this name. Take its rows out.")
    if lot.is_waiting:
        return _hold(Cause.WAITING, "It stays on hold until an audit has decided it under the reviews that stand.")
    if lot.verdict is None:  # Only a rename had made this name, and that was undone.
        return Outcome("void")
    if lot.inspected and lot.inspected.is_too_lightly_tested and lot.verdict in ("accept", "continue"):
        return _hold(Cause.OTHER_PLAN, f"It now belongs to {lot.inspected.group}, whose lots need the tightened plan.")
    if lot.verdict == "accept" and lot.latest and lot.latest.is_early and lot.stage != Stage.EARLY:
        return _hold(Cause.NOT_EARLY, "It needs the full plan, under which no audit has decided it yet.")
    if lot.verdict == "accept":
        return Outcome("release")
    if lot.verdict == "continue" and not lot.shipped and lot.word != "accept":
        return Outcome("testing")
    if lot.verdict == "continue":
        return _hold(Cause.VERDICT, "Its plan has not accepted it: the verdict is continue.")
    return _hold(Cause.VERDICT, lot.reason or f"Its verdict is {lot.verdict}.")


def _hold(cause: Cause, why: str) -> Outcome:
    return Outcome("hold", cause, why)


def _waiver_of(lot: Standing) -> Waiver | None:
    if lot.waiver and not lot.waiver.end:
        return lot.waiver
    if lot.word == "waived" and lot.listed_waiver and not lot.listed_waiver.end:
        return lot.listed_waiver
    return None


def _covers_changes(waiver: Waiver, lot: Standing) -> bool:
    return lot.change_kinds <= waiver.changes and not unmatched(lot.lost, waiver.lost)


def has_changed(lot: Standing) -> bool:
    return bool(lot.changes or lot.lost)


def change_words(lot: Standing) -> str:
    sentences = list(lot.changes.values())
    if lot.lost and lot.listing(lot.lost) not in lot.changes.get("failures", ""):
        sentences.insert(0, f"A log has shown {lot.listing(lot.lost)}, which the latest lacks.")
    return " ".join(["Its history changed.", *sentences])


def _held_words(hold: Entry) -> str:
    return f"{hold.by} put it on hold: {str(hold.reason).rstrip('.')}."


def _stranger_words(lot: Standing) -> str:
    assert lot.stranger is not None
    sentences = [lot.stranger.why]
    if lot.closed_as:
        sentences.append(f"The earlier lot was {lot.closed_as}.")
    if lot.held_by:
        sentences.append(_held_words(lot.held_by))
    if not lot.stranger.is_present:
        sentences.append("Those rows have left the logs again.")
    if failures := [*(lot.stranger.sightings[-1].failures if not lot.stranger.is_present else ())]:
        sentences.append(f"They showed {lot.listing(failures)}.")
    return " ".join(sentences)


def _missing_words(lot: Standing) -> str:
    if lot.latest is None:
        return "No log has had this lot yet. The hold ends when its log begins."
    return (
        "No log has this lot any longer. The hold ends when its rows are back under this name. If this name was a "
        "mistake, use the review `rename` or `void`."
    )


def _shipped_words(shipped: Entry) -> str:
    how = "released" if shipped.told == "release" else "waived"
    return f"It was {how} on {shipped.as_of[:10]}, and may have shipped."


def _with_its_story(outcome: Outcome, lot: Standing) -> Outcome:
    """Put first that the lot may have shipped, and name every failure that is at stake, whatever the cause."""
    opening = []
    if lot.shipped:
        was_released = lot.shipped.told == "release"
        opening.append(_shipped_words(lot.shipped))
        if was_released and (late := unmatched(lot.failures, lot.shipped_with)):
            opening.append(f"Since then, {lot.listing(late)} was logged late.")
        if was_released and lot.was_early and lot.inspected and lot.inspected.cause:
            opening.append(f"Its early accept no longer stands. {lot.inspected.cause}")
    if not _waiver_of(lot):
        opening += [waiver.end for waiver in lot.waivers[:1] if waiver.end]

    closing = []
    if outcome.cause is not Cause.CHANGED and has_changed(lot):
        closing.append(change_words(lot))
    if outcome.cause is Cause.CHANGED and lot.latest and lot.latest.figures is None and lot.reason:
        closing.append(lot.reason)
    why = " ".join([*opening, str(outcome.why), *closing])
    return replace(outcome, why=why, may_have_shipped=lot.shipped is not None)
