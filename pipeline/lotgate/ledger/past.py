"""The past is fixed: how a lot's log may not differ from what was first seen, or last amended."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..base.failures import ROUNDING, Failure, count_of, unmatched
from ..base.measure import Measure
from ..base.numerals import number
from ..base.text import plural
from .facts import Figures, Sighting, Terms

MOST_NAMED = 10
_MOST_WANDERING = 1.5
"""While a test goes on, readings of its conditions may raise its acceleration by this factor."""

Difference = tuple[str, str]
"""A kind of change, and a sentence with the old value beside the new."""


@dataclass
class Past:
    life: float = 0.0
    units: int = 0
    first_figures: Figures | None = None
    harshest_figures: Figures | None = None
    final_verdict: str | None = None
    first_terms: Terms | None = None
    failure_words: set[str] = field(default_factory=set)
    previous: Sighting | None = None
    """The latest that could be read."""

    def differences(self, tonight: Sighting, has_kept_plan: bool) -> Iterator[Difference]:
        """Yield how tonight improves on the past, or contradicts it. Failures are held against it elsewhere."""
        if tonight.terms and self.first_terms:
            yield from self._looser_terms(self.first_terms, tonight.terms)
        if (figures := tonight.figures) is None:
            return
        if figures.most_life < self.life * (1 - ROUNDING):
            before, now = map(Measure(tonight.time_unit).exact_life, (self.life, figures.most_life))
            yield "life", f"Its total life on test was {before}, and is now {now}."
        if figures.units and figures.units < self.units:
            yield "units", f"It had {plural(self.units, 'unit')}, and now has {figures.units:,}."
        yield from self._other_rows_skipped(tonight)
        if has_kept_plan:
            yield from self._harsher_conditions(figures)
            if self.final_verdict and tonight.verdict_as_logged not in (self.final_verdict, "invalid"):
                yield "verdict", f"Its final verdict was {self.final_verdict}, and is now {tonight.verdict_as_logged}."

    def learn(self, tonight: Sighting, has_kept_plan: bool) -> None:
        if tonight.terms:
            self.first_terms = self.first_terms or tonight.terms
            self.failure_words.update(tonight.terms.failed)
        if (figures := tonight.figures) is None:
            return
        self.previous = tonight
        self.life = max(self.life, figures.least_life)
        self.units = max(self.units, figures.units or 0)
        if not has_kept_plan:
            return
        if tonight.is_final:
            self.final_verdict = self.final_verdict or tonight.verdict_as_logged
        if figures.acceleration:
            self.first_figures = self.first_figures or figures
            if self.harshest_figures is None or _rise(self.harshest_figures, figures) > 1:
                self.harshest_figures = figures

    def forget_plan(self) -> None:
        self.final_verdict = self.first_figures = self.harshest_figures = None

    def _harsher_conditions(self, figures: Figures) -> Iterator[Difference]:
        if not (figures.acceleration and self.first_figures and self.harshest_figures and self.previous):
            return
        if figures.is_measured and has_more_life(self.previous.figures, figures):
            is_harsher = _rise(self.first_figures, figures) > _MOST_WANDERING
        else:
            is_harsher = _rise(self.harshest_figures, figures) > 1 + ROUNDING
        if is_harsher:
            first = _acceleration(self.first_figures)
            now = first * _rise(self.first_figures, figures)
            yield (
                "conditions",
                f"Its conditions changed: its acceleration was {number(first)}, and is now {number(now)}.",
            )

    def _looser_terms(self, first: Terms, terms: Terms) -> Iterator[Difference]:
        if first.fails_above is not None and (terms.fails_above is None or terms.fails_above > first.fails_above):
            yield "fails_above", _limit_words("fails_above", first.fails_above, terms.fails_above)
        if first.fails_below is not None and (terms.fails_below is None or terms.fails_below < first.fails_below):
            yield "fails_below", _limit_words("fails_below", first.fails_below, terms.fails_below)
        no_longer_failures = self.failure_words & {*terms.surviving, *terms.withdrawn}
        for word in sorted(no_longer_failures | (set(terms.excused) - set(first.excused))):
            yield f"status {word}", f"The status {word!r} meant a failure, and the config now says that it is none."
        for word in sorted(set(first.withdrawn) & set(terms.surviving)):
            yield f"status {word}", f"The status {word!r} meant a withdrawal, and the config now says a survivor."

    def _other_rows_skipped(self, tonight: Sighting) -> Iterator[Difference]:
        before = self.previous
        if not (before and before.figures and before.terms and tonight.figures and tonight.terms):
            return
        marks_before, marks = set(before.terms.skip_rows), set(tonight.terms.skip_rows)
        has_lost_a_unit = bool(before.unit_names - tonight.unit_names)
        if tonight.skipped_failures > before.skipped_failures and (marks - marks_before or has_lost_a_unit):
            yield "skipped", "A row that shows a failure is now left out by skip_rows, where such rows counted before."
        if marks_before - marks and (tonight.figures.units or 0) > (before.figures.units or 0):
            yield "unskipped", f"It has gained units, and skip_rows no longer has {min(marks_before - marks)}."


def _limit_words(key: str, first: float, now: float | None) -> str:
    return f"The limit {key} was {number(first)}, and is now {'gone' if now is None else number(now)}."


def _acceleration(figures: Figures) -> float:
    return (figures.acceleration or 1.0) * (figures.weight or 1.0)


def _rise(before: Figures, after: Figures) -> float:
    """Return the factor by which the acceleration has risen. Version 1 kept no weight to compare."""
    if before.weight is None:
        return (after.acceleration or 1.0) / (before.acceleration or 1.0)
    return _acceleration(after) / _acceleration(before)


def has_more_life(before: Figures | None, after: Figures) -> bool:
    return before is None or after.most_life > before.most_life * (1 + ROUNDING)


def lost_words(lost: Sequence[Failure], known: Sequence[Failure], tonight: Sighting) -> str:
    """Say which of the `known` failures the log no longer has, and what it has in their place."""
    logged, unit = tonight.failures, tonight.time_unit
    added = unmatched(logged, known)
    if added:
        return f"The log no longer has {listing(lost, unit)}. It now has {listing(added, unit)}."
    had = plural(count_of(known), "failure")
    return f"The log no longer has {listing(lost, unit)}. It had {had}, and now has {count_of(logged):,}."


def listing(failures: Sequence[Failure], time_unit: str | None, most: int = MOST_NAMED) -> str:
    named = []
    for failure in failures[:most]:
        words = failure.words_in(time_unit)
        named.append(words if failure.count == 1 else f"{words} ({failure.count:,} of them)")
    if len(failures) > most:
        named.append(f"{count_of(failures[most:]):,} more")
    return " and ".join(named)
