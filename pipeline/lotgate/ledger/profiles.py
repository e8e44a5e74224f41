"""What is kept of each lot for questions about many lots, long after they have left the logs."""

from collections.abc import Iterator, Mapping, Sequence

from ..base.failures import count_of, unmatched
from ..base.lot_names import fold_name
from .disposition import Outcome, judge
from .facts import Cells, Entry, Missing, Profile, Renamed, Seen, Sighting
from .replay import standing_of
from .standing import Standing
from .tables import ProfileRow, dumps, escaped


def profile_rows(
    key: str, feed: str, name: str, entries: Sequence[Entry], judged: tuple[Standing, Outcome]
) -> Iterator[ProfileRow]:
    """Yield a row for each lot that has had this name, the present one last."""
    ends = [end for end in judged[0].earlier_lots_end if end > entries[0].number]
    for serial, (start, end) in enumerate(zip([0, *ends], [*ends, None], strict=True)):
        so_far = entries if end is None else [entry for entry in entries if entry.number < end]
        standing, outcome = judged if end is None else judge(so_far)
        own = [entry for entry in so_far if entry.number >= start]
        columns = _own_columns(so_far, standing, has_successor=end is not None)
        yield _row(key, serial, feed, name, own or so_far[-1:], standing, outcome, columns)


def _own_columns(entries: Sequence[Entry], lot: Standing, has_successor: bool) -> Mapping[str, str]:
    """Return the lot's row of the lots file, less changes that are about a later lot of its name.

    Such a row may be written before that lot's log begins. Another customer must not inherit this lot by it.
    """
    if lot.latest is None or not (has_successor or lot.stranger or lot.missing_since):
        return lot.columns
    before = [entry for entry in entries if not lot.stranger or entry.number < lot.stranger.since]
    is_reused = has_successor or lot.stranger is not None
    is_away, end = False, len(before)
    for place, entry in enumerate(before):
        for fact in entry.facts:
            if isinstance(fact, Seen):
                is_away, end = False, len(before)
            elif isinstance(fact, Missing):
                is_away = True
            elif isinstance(fact, Cells) and is_away and (is_reused or "date" in map(fold_name, fact.changed)):
                end = min(end, place)
    return lot.columns if end == len(entries) else standing_of(entries[:end]).columns or lot.columns


def _sightings(entries: Sequence[Entry]) -> Iterator[Sighting]:
    """Yield them from the latest back, with those under a mistyped name."""
    for fact in (fact for entry in reversed(entries) for fact in entry.facts):
        if isinstance(fact, Seen):
            yield fact.sighting
        elif isinstance(fact, Renamed):
            yield from _sightings(fact.entries)


def _log_that_counts(entries: Sequence[Entry], lot: Standing) -> Sighting | None:
    """Return the last log that could be read and has lost no failure, so that no typo or edit flatters a supplier."""
    whole = (one for one in _sightings(entries) if one.figures and not unmatched(lot.lost, one.failures))
    return next(whole, lot.past.previous) if lot.lost else lot.past.previous


def _row(
    key: str,
    serial: int,
    feed: str,
    name: str,
    entries: Sequence[Entry],
    lot: Standing,
    outcome: Outcome,
    columns: Mapping[str, str],
) -> ProfileRow:
    readable = _log_that_counts(entries, lot)
    figures = readable.figures if readable else None
    profile = (lot.latest.profile if lot.latest else None) or Profile()
    factor = (figures.acceleration or 1.0) * (figures.weight or 1.0) if figures else 1.0
    modes = readable.profile.modes if readable and readable.profile else None
    return ProfileRow(
        lot=key,
        serial=serial,
        feed=escaped(feed),
        name=escaped(name),
        plan=lot.plan,
        lot_group=profile.group and escaped(profile.group),
        date=profile.date,
        first_seen=entries[0].as_of,
        inspection=profile.inspection,
        disposition=outcome.disposition,
        verdict_as_logged=readable.verdict_as_logged if readable else "invalid",
        excluded=len(lot.exclusions),
        units=figures.units if figures else None,
        failures=max(count_of(lot.failures) - len(lot.exclusions), 0) if readable else None,
        least_life=max(figures.least_life, 0) * factor if figures else None,
        most_life=figures.most_life * factor if figures else None,
        test_time=max(figures.least_life, 0) if figures else None,
        modes=dumps(dict(modes)) if modes else None,
        columns=dumps(dict(columns)) if columns else None,
        concessions=dumps(concessions) if (concessions := _concessions(lot)) else None,
    )


def _concessions(lot: Standing) -> list[dict[str, str | None]]:
    """Return every waiver and exclusion that has not been undone, whether or not it has ended since."""
    found: list[dict[str, str | None]] = []
    if lot.waived_in_file:
        time, listed = lot.waived_in_file
        found.append({"action": "waive", "time": time, "by": listed.by, "reason": listed.reason, "failure": None})
    for decision in lot.decisions:
        made, review = decision.entry, decision.review
        if review.action in ("waive", "exclude"):
            failure = lot.listing(review.failures) if review.action == "exclude" else None
            found.append(
                {"action": review.action, "time": made.as_of, "by": made.by, "reason": made.reason, "failure": failure}
            )
    return found
