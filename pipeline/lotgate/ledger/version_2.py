"""A lot's facts as version 2 of the ledger stores them. These keys are in users' ledgers, and never change.

An entry holds only what is new: a sighting is stored as its difference from the lot's previous one.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from ..base.failures import Failure
from .facts import (
    Cells,
    Entry,
    Fact,
    Figures,
    Inspected,
    Listed,
    Missing,
    Profile,
    Renamed,
    Review,
    Seen,
    Sighting,
    StrayFailures,
    Terms,
    Undo,
)

MARK = {"v": 2}
"""Stands in `new`, where an entry of version 1 has no such key."""
NOTHING_SEEN = Sighting("", "")
Stored = dict[str, Any]


def store_facts(facts: Iterable[Fact], previous: Sighting) -> Stored:
    stored: Stored = {}
    for fact in facts:
        match fact:
            case Seen():
                signs = _filled({"last_seen": fact.last_seen, "namesake_feed": fact.namesake_feed})
                stored["seen"] = _difference(previous, fact.sighting) | signs
            case Missing():
                stored["missing"] = {"last_seen": fact.last_seen}
            case StrayFailures():
                stored["stray_failures"] = _store_failures(fact.failures)
            case Listed():
                fields = {"word": fact.word, "by": fact.by, "reason": fact.reason}
                stored["listed"] = _filled(fields | {"failures": _store_failures(fact.failures)})
            case Cells():
                stored["cells"] = dict(fact.changed)
            case Inspected():
                stored["inspected"] = _store_inspected(fact)
            case Review():
                fields = {"action": fact.action, "as": fact.other_lot, "remark": fact.remark}
                details = {"failures": _store_failures(fact.failures), "doubts": dict(fact.doubts) or None}
                stored["review"] = _filled(fields | details)
            case Undo():
                stored["undo"] = fact.number
            case Renamed():
                stored["renamed"] = {"key": fact.key, "name": fact.name}
    return stored


def load_facts(stored: Stored, previous: Sighting, entries_of: Callable[[str], tuple[Entry, ...]]) -> tuple[Fact, ...]:
    """`entries_of` gives the earlier entries of another lot, by its key."""
    facts: list[Fact] = []
    if (seen := stored.get("seen")) is not None:
        facts.append(Seen(_with_difference(previous, seen), seen.get("last_seen"), seen.get("namesake_feed")))
    if "missing" in stored:
        facts.append(Missing(stored["missing"]["last_seen"]))
    if "stray_failures" in stored:
        facts.append(StrayFailures(load_failures(stored["stray_failures"])))
    if (listed := stored.get("listed")) is not None:
        failures = load_failures(listed.get("failures"))
        facts.append(Listed(listed.get("word"), listed.get("by"), listed.get("reason"), failures))
    if "cells" in stored:
        facts.append(Cells(stored["cells"]))
    if "inspected" in stored:
        facts.append(_load_inspected(stored["inspected"]))
    if review := stored.get("review"):
        failures = load_failures(review.get("failures"))
        facts.append(
            Review(review["action"], failures, review.get("doubts", {}), review.get("as"), review.get("remark"))
        )
    if "undo" in stored:
        facts.append(Undo(stored["undo"]))
    if renamed := stored.get("renamed"):
        facts.append(Renamed(renamed["key"], renamed["name"], entries_of(renamed["key"])))
    return tuple(facts)


def _filled(fields: Stored) -> Stored:
    return {key: value for key, value in fields.items() if value is not None}


def _store_inspected(fact: Inspected) -> Stored:
    place = {"stage": fact.stage, "group": fact.group, "plan": fact.plan, "spell": fact.spell}
    marks = {"stopped": fact.is_stopped, "retest": fact.is_retest, "too_light": fact.is_too_lightly_tested}
    return _filled(place | {name: is_set or None for name, is_set in marks.items()} | {"cause": fact.cause})


def _load_inspected(stored: Stored) -> Inspected:
    place = (stored["stage"], stored["group"], stored["plan"], stored.get("spell"))
    return Inspected(*place, "stopped" in stored, "retest" in stored, stored.get("cause"), "too_light" in stored)


def _store_failures(failures: Sequence[Failure]) -> list[tuple[Any, ...]] | None:
    return [(one.low, one.high, one.count, one.unit, one.clock) for one in failures] or None


def load_failures(stored: Iterable[Sequence[Any]] | None) -> tuple[Failure, ...]:
    return tuple(Failure(low, high, count, unit, clock) for low, high, count, unit, clock in stored or ())


@lru_cache(maxsize=64)
def _store_terms(terms: Terms) -> Stored:
    """Most lots of a night have the same."""
    words = {
        "failed": terms.failed,
        "withdrawn": terms.withdrawn,
        "surviving": terms.surviving,
        "excused": terms.excused,
        "skip_rows": terms.skip_rows,
    }
    limits = {"fails_above": terms.fails_above, "fails_below": terms.fails_below}
    return _filled(limits) | {key: list(listed) for key, listed in words.items() if listed}


def _plain_fields(sighting: Sighting) -> Stored:
    figures, profile = sighting.figures, sighting.profile or Profile()
    return {
        "verdict": sighting.verdict,
        "as_logged": None if sighting.verdict_as_logged == sighting.verdict else sighting.verdict_as_logged,
        "reason": sighting.reason,
        "final": sighting.is_final or None,
        "one_look": sighting.is_one_look or None,
        "life": figures and [figures.least_life, figures.most_life],
        "units": figures and figures.units,
        "acceleration": figures and figures.acceleration,
        "weight": figures and figures.weight,
        "measured": figures and (figures.is_measured or None),
        "bad_rows": sighting.bad_rows or None,
        "skipped_failures": sighting.skipped_failures or None,
        "doubts": dict(sighting.doubts) or None,
        "plan": sighting.plan,
        "risk": sighting.risk,
        "other_plan": sighting.other_plan,
        "terms": sighting.terms and _store_terms(sighting.terms),
        "checkpoint": sighting.checkpoint,
        "early": sighting.is_early or None,
        "time_unit": sighting.time_unit,
        "group": profile.group,
        "date": profile.date,
        "modes": dict(profile.modes) or None,
        "inspection": None if profile.inspection == "normal" else profile.inspection,
    }


_NO_FIELDS = _plain_fields(NOTHING_SEEN)


def _difference(previous: Sighting, sighting: Sighting) -> Stored:
    before = _NO_FIELDS if previous is NOTHING_SEEN else _plain_fields(previous)
    changed = {key: value for key, value in _plain_fields(sighting).items() if value != before[key]}
    lists = {
        "failures_added": _store_failures(_without(sighting.failures, previous.failures)),
        "failures_gone": _store_failures(_without(previous.failures, sighting.failures)),
        "names_added": sorted(sighting.unit_names - previous.unit_names) or None,
        "names_gone": sorted(previous.unit_names - sighting.unit_names) or None,
    }
    return changed | _filled(lists)


def _without(failures: Sequence[Failure], others: Sequence[Failure]) -> Sequence[Failure]:
    if not (failures and others):
        return failures
    left_out = set(others)
    return [failure for failure in failures if failure not in left_out]


def _with_difference(previous: Sighting, difference: Stored) -> Sighting:
    fields = _plain_fields(previous) | difference
    gone = set(load_failures(fields.get("failures_gone")))
    failures = [*(one for one in previous.failures if one not in gone), *load_failures(fields.get("failures_added"))]
    figures = None
    if fields["life"] is not None:
        least, most = fields["life"]
        figures = Figures(
            least, most, fields["units"], fields["acceleration"], fields["weight"], bool(fields["measured"])
        )
    return Sighting(
        verdict=fields["verdict"],
        verdict_as_logged=fields["as_logged"] or fields["verdict"],
        reason=fields["reason"],
        is_final=bool(fields["final"]),
        is_one_look=bool(fields["one_look"]),
        failures=in_order(failures),
        unit_names=previous.unit_names.difference(fields.get("names_gone", ())).union(fields.get("names_added", ())),
        figures=figures,
        bad_rows=fields["bad_rows"] or 0,
        skipped_failures=fields["skipped_failures"] or 0,
        doubts=fields["doubts"] or {},
        plan=fields["plan"],
        risk=fields["risk"],
        other_plan=fields["other_plan"],
        terms=None if fields["terms"] is None else _load_terms(fields["terms"]),
        checkpoint=fields["checkpoint"],
        is_early=bool(fields["early"]),
        time_unit=fields["time_unit"],
        profile=Profile(fields["group"], fields["date"], fields["modes"] or {}, fields["inspection"] or "normal"),
    )


def in_order(failures: Iterable[Failure]) -> tuple[Failure, ...]:
    """Return the failures with like ones added up, in one fixed order, as a sighting must have them."""
    merged: dict[tuple[float, float, str, float], Failure] = {}
    for failure in failures:
        low, high, count, unit, clock = failure
        kind = high, low, unit or "", clock
        merged[kind] = failure._replace(count=merged[kind].count + count) if kind in merged else failure
    return tuple([merged[kind] for kind in sorted(merged)])


def _load_terms(stored: Stored) -> Terms:
    return Terms(
        fails_above=stored.get("fails_above"),
        fails_below=stored.get("fails_below"),
        failed=tuple(stored.get("failed", ())),
        withdrawn=tuple(stored.get("withdrawn", ())),
        surviving=tuple(stored.get("surviving", ())),
        excused=tuple(stored.get("excused", ())),
        skip_rows=tuple(stored.get("skip_rows", ())),
    )
