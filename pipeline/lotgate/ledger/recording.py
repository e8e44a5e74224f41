"""Which facts one night adds to one lot."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..base.failures import Failure, unmatched
from .facts import Cells, Entry, Fact, Listed, Missing, Renamed, Seen, Sighting, StrayFailures
from .lot_file import LotFile
from .past import Past
from .runs import Calendar, seconds_between
from .standing import Standing, has_same_data

LONG_AFTER_DAYS = 180
_MISTYPED_DAYS = 5 * 365
"""A run that is dated ahead, and this long after the last, has a mistyped year."""
_CLOSED = ("release", "waived", "scrapped", "retested")
_ENDING_WITH_THEIR_ROW = ("hold", "reject", "accept")


@dataclass(frozen=True)
class Tonight:
    """What the logs and the lots file have on a lot."""

    sighting: Sighting | None = None
    """None if no log has it."""
    listed: Listed | None = None
    """None if the lots file has no row for it."""
    cells: Mapping[str, str | None] = field(default_factory=dict)
    """That row, by header."""
    has_record: bool = False
    """Whether the run has a lots file with a column of decisions. A run that forgets it must end no hold."""
    namesake_feed: str | None = None
    stray_failures: tuple[Failure, ...] = ()
    """Those that the logs have under a name that was renamed to this one."""


@dataclass(frozen=True)
class News:
    facts: list[Fact]
    is_behind: bool
    """Whether the ledger knows a later state of the lot than tonight's files do."""
    is_log_behind: bool


def news_of(lot: LotFile, tonight: Tonight, calendar: Calendar) -> News:
    standing = lot.standing
    is_log_behind = _is_log_behind(lot.entries, standing, tonight.sighting, calendar)
    facts = [] if is_log_behind else _from_the_log(lot, tonight, calendar)
    if strays := _unknown_failures(lot, tonight, calendar, is_log_behind):
        facts.append(StrayFailures(strays))

    listed = _new_word(standing, tonight)
    is_word_behind = listed is not None and _is_word_behind(lot.entries, listed, calendar)
    if listed and not is_word_behind:
        facts.append(listed)
    cells = {header: cell for header, cell in tonight.cells.items() if cell != standing.columns.get(header)}
    are_cells_behind = bool(cells) and _are_cells_behind(lot.entries, calendar)
    if cells and not (is_log_behind or are_cells_behind or standing.stranger):
        facts.append(Cells(cells))
    return News(facts, is_log_behind or is_word_behind or are_cells_behind, is_log_behind)


def _are_cells_behind(entries: list[Entry], calendar: Calendar) -> bool:
    later = (entry for entry in entries if calendar.is_after_tonight(entry.as_of))
    return any(isinstance(fact, Cells) for entry in later for fact in entry.facts)


def _from_the_log(lot: LotFile, tonight: Tonight, calendar: Calendar) -> list[Fact]:
    standing, sighting = lot.standing, tonight.sighting
    is_of_old_rules = bool(lot.entries and lot.entries[-1].old_rules)
    if sighting is None:
        if standing.missing_since and not is_of_old_rules:
            return []
        return [Missing(standing.missing_since or calendar.last_run or calendar.tonight)]
    is_unchanged = sighting.is_same_as(lot.last_sighting)
    if is_unchanged and not (standing.missing_since or standing.needs_audit or is_of_old_rules):
        return []
    return [Seen(sighting, _last_seen_long_ago(standing, sighting, calendar), tonight.namesake_feed)]


def _last_seen_long_ago(standing: Standing, sighting: Sighting, calendar: Calendar) -> str | None:
    if standing.told not in _CLOSED or standing.latest is None:
        return None
    if standing.missing_since:
        last_seen: str | None = standing.missing_since
    else:  # It was there on the last night, but that may be long ago.
        last_seen = None if has_same_data(standing.latest, sighting) else calendar.last_run
    days = seconds_between(last_seen, calendar.tonight) / 86_400 if last_seen else 0
    is_mistyped = calendar.is_ahead and days > _MISTYPED_DAYS
    return last_seen if days > LONG_AFTER_DAYS and not is_mistyped else None


def _shown_by(entries: list[Entry]) -> list[tuple[str, Sighting | None]]:
    """Return each night's date, and its sighting of the lot or None if that was missing."""
    return [
        (entry.as_of, fact.sighting if isinstance(fact, Seen) else None)
        for entry in entries
        for fact in entry.facts
        if isinstance(fact, Seen | Missing)
    ]


def _shown_by_tonight(entries: list[Entry], calendar: Calendar) -> Sighting | None:
    earlier = [sighting for as_of, sighting in _shown_by(entries) if not calendar.is_after_tonight(as_of)]
    return earlier[-1] if earlier else None


def _is_log_behind(entries: list[Entry], standing: Standing, tonight: Sighting | None, calendar: Calendar) -> bool:
    """Return whether tonight's log lacks facts, and only such as were learnt after its own date."""
    shown = _shown_by(entries)
    if not any(calendar.is_after_tonight(as_of) for as_of, _ in shown):
        return False
    then, now = _shown_by_tonight(entries, calendar), shown[-1][1]
    if has_same_data(tonight, now):
        # The same rows may have been under other conditions, or another plan, on that night.
        return _was_judged_as_then(tonight, then) and not _was_judged_as_then(now, then)
    if has_same_data(tonight, then):
        return True
    if tonight is None or tonight.figures is None:
        return False
    lacks_later_facts = bool(unmatched(standing.failures, tonight.failures)) or _lacks(tonight, standing.past.previous)
    return lacks_later_facts and not _lacks(tonight, then)


def _was_judged_as_then(sighting: Sighting | None, then: Sighting | None) -> bool:
    if sighting is None or then is None or then.terms is None:
        return False
    return has_same_data(sighting, then) and _judgement(sighting) == _judgement(then)


def _judgement(sighting: Sighting) -> tuple[object, ...]:
    """A reject's reason is left out, since a release may reword it. An invalid lot's is its cause."""
    cause = sighting.reason if sighting.verdict == "invalid" else None
    return sighting.figures, sighting.terms, sighting.other_plan, sighting.doubts, sighting.verdict == "reject", cause


def _lacks(tonight: Sighting, other: Sighting | None) -> bool:
    if other is None:
        return False
    past = Past()
    past.learn(other, has_kept_plan=False)
    kinds = {kind for kind, _ in past.differences(tonight, has_kept_plan=False)}
    return bool(unmatched(other.failures, tonight.failures) or kinds & {"life", "units"})


def _unknown_failures(lot: LotFile, tonight: Tonight, calendar: Calendar, is_behind: bool) -> tuple[Failure, ...]:
    """Return the failures that only an earlier log, or only an old name, has shown. They still count."""
    if not (is_behind or tonight.stray_failures):
        return ()
    logged = tonight.sighting.failures if tonight.sighting else ()
    known = [*lot.standing.failures, *lot.standing.amended]
    if is_behind:
        then = _shown_by_tonight(lot.entries, calendar)
        known += unmatched(then.failures if then else (), known)
        return tuple(unmatched(logged, known))
    known += unmatched(logged, known)
    return tuple(unmatched(tonight.stray_failures, known))


def _new_word(standing: Standing, tonight: Tonight) -> Listed | None:
    if not tonight.has_record:
        return None
    if tonight.listed is None:
        return Listed(None) if standing.word in _ENDING_WITH_THEIR_ROW else None
    listed, before = tonight.listed, standing.listed or Listed(None)
    if (listed.word, listed.by, listed.reason) == (before.word, before.by, before.reason):
        return None
    if listed.word != "waived" or before.word == "waived":
        return listed
    # A lot that was rejected before is waived for what it had then: its author cannot have seen tonight's audit.
    covered = list(standing.failures)
    if standing.verdict != "reject" and tonight.sighting:
        covered += unmatched(tonight.sighting.failures, covered)
    return replace(listed, failures=tuple(covered))


def _is_word_behind(entries: list[Entry], listed: Listed, calendar: Calendar) -> bool:
    """Return whether the lots file is as it was on tonight's date, and has been changed since."""
    words = sorted(_words_in(entries), key=lambda found: found[0].number)
    earlier = [word for entry, word in words if not calendar.is_after_tonight(entry.as_of)]
    return len(earlier) < len(words) and listed.word == (earlier[-1] if earlier else None)


def _words_in(entries: Sequence[Entry]) -> Iterator[tuple[Entry, str | None]]:
    """Yield each word that the lots file has had on a lot, under a mistyped name too."""
    for entry in entries:
        for fact in entry.facts:
            if isinstance(fact, Listed):
                yield entry, fact.word
            elif isinstance(fact, Renamed):
                yield from _words_in(fact.entries)
