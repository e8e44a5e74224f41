"""What is kept of each lot for questions about many lots, long after they have left the logs."""

from collections.abc import Iterator, Sequence

from ..base.failures import count_of
from .disposition import Outcome, judge
from .facts import Entry, Profile
from .standing import Standing
from .tables import ProfileRow, dumps, escaped


def profile_rows(
    key: str, feed: str, name: str, entries: Sequence[Entry], judged: tuple[Standing, Outcome]
) -> Iterator[ProfileRow]:
    """Yield a row for each lot that has had this name, the present one last."""
    ends = [end for end in judged[0].earlier_lots_end if end > entries[0].number]
    lots = [*(judge([entry for entry in entries if entry.number < end]) for end in ends), judged]
    for serial, ((standing, outcome), start) in enumerate(zip(lots, [0, *ends], strict=True)):
        first_seen = next(entry.as_of for entry in entries if entry.number >= start)
        yield _row(key, serial, feed, name, first_seen, standing, outcome)


def _row(key: str, serial: int, feed: str, name: str, first_seen: str, lot: Standing, outcome: Outcome) -> ProfileRow:
    """A lot whose log can no longer be read keeps its last figures, so that a typo cannot flatter its supplier."""
    readable = lot.past.previous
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
        first_seen=first_seen,
        inspection=profile.inspection,
        disposition=outcome.disposition,
        verdict_as_logged=readable.verdict_as_logged if readable else "invalid",
        excluded=len(lot.exclusions),
        units=figures.units if figures else None,
        failures=max(count_of(readable.failures) - len(lot.exclusions), 0) if readable else None,
        least_life=max(figures.least_life, 0) * factor if figures else None,
        most_life=figures.most_life * factor if figures else None,
        test_time=max(figures.least_life, 0) if figures else None,
        modes=dumps(dict(modes)) if modes else None,
        columns=dumps(lot.columns) if lot.columns else None,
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
            failure = review.failures[0].words if review.action == "exclude" else None
            found.append(
                {"action": review.action, "time": made.as_of, "by": made.by, "reason": made.reason, "failure": failure}
            )
    return found
