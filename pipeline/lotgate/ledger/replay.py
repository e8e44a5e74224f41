"""Add up a lot's facts in order, as if the reviews that were undone had never been made."""

from collections.abc import Sequence
from dataclasses import replace

from ..base.failures import count_of, unmatched
from ..base.stages import Stage
from .facts import Cells, Entry, Inspected, Listed, Missing, Renamed, Review, Seen, StrayFailures, Undo
from .past import Past
from .standing import CLOSING, SHIPPING, Decision, EarlierPlan, Standing

_MOVING_VERDICTS = ("exclude", "clear", "replan", "new", "rename")


def standing_of(entries: Sequence[Entry]) -> Standing:
    undone = {fact.number for entry in entries for fact in entry.facts if isinstance(fact, Undo)}
    standing = Standing()
    in_force: dict[int, str] = {}  # The reviews that audits have followed, and that will turn out to be undone.
    for entry in entries:
        is_undone = entry.number in undone
        if is_undone and entry.action in _MOVING_VERDICTS:
            in_force[entry.number] = entry.action
        for fact in entry.facts:
            match fact:
                case Seen():
                    standing.see(fact, entry, frozenset(in_force.values()))
                case Missing():
                    standing.miss(fact.last_seen)
                case StrayFailures():
                    standing.add_stray_failures(fact.failures)
                case Listed():
                    standing.take_word(fact, entry, is_undone)
                case Cells():
                    standing.take_cells(fact)
                case Inspected():
                    standing.inspected = fact
                    standing.was_early |= fact.stage == Stage.EARLY
                case Undo():
                    in_force.pop(fact.number, None)
                case Review() if not is_undone:
                    standing = _reviewed(standing, fact, entry)
                case Renamed() if not is_undone:
                    _merge(standing, standing_of(fact.entries))
                    standing.decisions.append(Decision(entry, Review("merge", other_lot=fact.name)))
        _note_what_was_told(standing, entry)
    return standing


def _note_what_was_told(standing: Standing, entry: Entry) -> None:
    """An undo cannot take back that an ERP was told to ship."""
    if entry.told in SHIPPING:
        if standing.told != entry.told:
            standing.shipped = entry
        standing.shipped_with = list(standing.failures)
    standing.told = entry.told or standing.told


def _reviewed(standing: Standing, review: Review, entry: Entry) -> Standing:
    if review.action in ("exclude", "amend", "clear", "replan"):
        _await_audit(standing)
    match review.action:
        case "scrap" | "retest":
            standing.close(CLOSING[review.action])
        case "waive":
            standing.close(None)
            standing.waiver = standing.new_waiver(entry.by, review.failures, knows_the_ledger=True)
            standing.is_reject_overridden = standing.word == "reject"
        case "hold":
            standing.held_by = entry
        case "amend":
            _amend(standing, review)
        case "replan":
            _replan(standing)
        case "void" | "rename":
            standing.is_void, standing.is_back_from_void, standing.stranger = True, False, None
            standing.renamed_as = review.other_lot
        case "new":
            standing = _successor(standing, entry)
    standing.decisions.append(Decision(entry, review))
    return standing


def _await_audit(standing: Standing) -> None:
    standing.needs_audit = True
    standing.is_waiting = standing.told == "hold"


def _leave_plan(standing: Standing, under: Standing) -> None:
    """A plan that a lot leaves after a failure was one chance for it to pass."""
    if under.plan and under.failures and under.verdict in ("continue", "reject", "invalid"):
        failures = count_of(under.failures)
        standing.earlier_plans.append(EarlierPlan(under.plan, under.risk_of_looks, under.verdict, failures))
        under.misses = 0  # That risk covers them.


def _replan(standing: Standing) -> None:
    _leave_plan(standing, standing)
    standing.fall_back("A review moved it to another plan.")
    standing.inspected = standing.inspected and replace(standing.inspected, is_too_lightly_tested=False)
    standing.plan = None
    standing.past.forget_plan()


def _amend(standing: Standing, review: Review) -> None:
    """The latest log becomes the past. A failure that is amended away takes its exclusion and its waiver with it."""
    gone = list(review.failures)
    standing.amended += gone
    standing.lost = unmatched(standing.lost, gone)
    logged = standing.latest.failures if standing.latest else ()
    standing.failures = [*logged, *standing.lost]
    for waiver in standing.waivers:
        waiver.failures = unmatched(waiver.failures, gone)
    for exclusion in standing.exclusions:
        if not unmatched(exclusion.review.failures, gone):
            exclusion.has_ended = True
            gone = unmatched(gone, exclusion.review.failures)

    if standing.missing_since:  # Only a stranger's rows were at fault, and no audit will look at the lot again.
        standing.is_waiting = False
    standing.changes, standing.stranger, standing.past = {}, None, Past()
    if standing.latest:
        standing.past.learn(standing.latest, has_kept_plan=standing.plan is not None)


def _successor(earlier: Standing, entry: Entry) -> Standing:
    """Return the lot that the name now means. It has what was logged or decided since it appeared, and no more."""
    standing = Standing(needs_audit=True, is_waiting=True, told=earlier.told, missing_since=earlier.missing_since)
    standing.held_by = earlier.held_by
    standing.retested_namesakes = [*earlier.retested_namesakes, *([earlier] if earlier.retests else [])]
    first_entry = earlier.stranger.since if earlier.stranger else entry.number
    standing.earlier_lots_end = [*(end for end in earlier.earlier_lots_end if end < first_entry), first_entry]
    if earlier.stranger:
        sightings, standing.closed_as = earlier.stranger.sightings, earlier.stranger.closed_as
    elif earlier.latest and (earlier.changes or earlier.is_back_from_void):
        sightings = [earlier.latest]
    else:
        sightings, standing.predecessor = [], earlier.latest
    for sighting in sightings:
        standing.learn(sighting, entry, has_kept_plan=False)
    standing.verdicts_as_logged.clear()  # Those were under the earlier lot's plan, and no stream has counted them.

    listed, listed_in = earlier.listed, earlier.listed_in
    if listed and listed_in and earlier.stranger and listed_in.number >= earlier.stranger.since:
        standing.take_word(listed, listed_in, is_undone=False)
    else:
        standing.listed = listed
    return standing


def _merge(standing: Standing, mistyped: Standing) -> None:
    """Give a lot the facts of a mistyped name. Whatever stopped either of them stops it."""
    is_unknown = standing.latest is None
    added = unmatched(mistyped.failures, standing.failures)
    standing.failures += added
    standing.unit_names |= mistyped.unit_names
    standing.changes = mistyped.changes | standing.changes
    standing.decisions = sorted([*standing.decisions, *mistyped.decisions], key=lambda one: one.entry.number)
    standing.closed_as = standing.closed_as or mistyped.closed_as
    standing.earlier_plans += mistyped.earlier_plans
    standing.retested_namesakes += mistyped.retested_namesakes
    standing.columns = mistyped.columns | standing.columns
    standing.misses += mistyped.misses
    standing.verdicts_as_logged |= mistyped.verdicts_as_logged
    standing.held_by = standing.held_by or mistyped.held_by
    standing.waiver = standing.waiver or mistyped.waiver
    standing.stranger = standing.stranger or mistyped.stranger
    if standing.shipped is None:
        standing.shipped, standing.shipped_with = mistyped.shipped, mistyped.shipped_with
    if standing.word is None and mistyped.word in ("hold", "reject"):
        standing.listed, standing.listed_in = mistyped.listed, mistyped.listed_in
    if is_unknown:
        standing.inspected = mistyped.inspected
        standing.latest, standing.lost, standing.past = mistyped.latest, mistyped.lost, mistyped.past
        standing.plan, standing.risk, standing.grown = mistyped.plan, mistyped.risk, mistyped.grown
        standing.verdict, standing.reason = mistyped.verdict, mistyped.reason
    else:
        standing.lost += added
        if added or mistyped.stage not in (Stage.REDUCED, Stage.EARLY):
            standing.fall_back("Under its mistyped name, it was not on a reduced test with no failure.")
        if mistyped.plan != standing.plan and mistyped.verdict in ("continue", "reject"):
            standing.changes["plan"] = (
                f"Under its mistyped name it had another plan, whose verdict was {mistyped.verdict}."
            )
            _leave_plan(standing, mistyped)
        standing.past.life = max(standing.past.life, mistyped.past.life)
    for waiver in standing.waivers:
        waiver.meet(standing.failures, None)
    standing.needs_audit = True
    standing.is_waiting = is_unknown or standing.told == "hold"
