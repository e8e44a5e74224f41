"""Read the entries that version 1 of the ledger stored as facts. The entries themselves are never rewritten.

Such an entry holds the keys of a lot's summary that changed. Adding them up gives the summary after each entry.
"""

from collections.abc import Iterator
from typing import Any

from ..base.failures import Failure, count_of, unmatched, untimed
from .facts import Fact, Figures, Listed, Missing, OldOutcome, Review, Seen, Sighting, Undo
from .version_2 import in_order, load_failures

Summary = dict[str, Any]
_WORDS = {"scrap": "scrapped", "waive": "waived", "retest": "retested"}


class Upgrade:
    """Follows one lot's entries, in order."""

    def __init__(self) -> None:
        self._summary: Summary = {}
        self._failures: list[Failure] = []
        """All that any entry has recorded, though the summary may have dropped them since."""

    @property
    def outcome(self) -> OldOutcome:
        return OldOutcome(self._summary["verdict"], self._summary.get("why"))

    def facts_of(self, action: str, as_of: str, changed: Summary) -> tuple[Fact, ...]:
        before = self._summary
        self._summary = {key: value for key, value in (before | changed).items() if value is not None}
        if action == "audit":
            return tuple(self._of_audit(before, as_of))
        if action == "undo":
            return (Undo(before["reviews"][-1]["number"]),)
        return (self._review(before, self._summary["reviews"][-1]),)

    def _of_audit(self, before: Summary, as_of: str) -> Iterator[Fact]:
        summary = self._summary
        if summary.get("is_gone"):
            yield Missing(as_of)
        else:
            sighting = self._sighting(before)
            self._failures += unmatched(sighting.failures, self._failures)
            yield Seen(sighting)
        word, listed = _word_in(summary), summary.get("listed", {})
        if word != _word_in(before) or listed != before.get("listed", {}):
            covered = tuple(self._failures) if word == "waived" else ()
            yield Listed(word, listed.get("by"), listed.get("reason"), covered)

    def _sighting(self, before: Summary) -> Sighting:
        summary, log = self._summary, _log_in(self._summary)
        failures, figures = load_failures(log.get("failures")), None
        # Of a night that it could not read, version 1 kept only the number of failures.
        if log and (summary["verdict"] != "invalid" or log != _log_in(before) or "doubts" in summary):
            least, most = log["life"]
            figures = Figures(least, most, log["units"], log["acceleration"], is_measured=True)
        elif (further := summary.get("failures", 0) - count_of(failures)) > 0:
            failures = (*failures, untimed(further))
        as_logged = summary.get("verdict_as_logged") or summary["verdict"]
        return Sighting(
            verdict=summary["verdict"],
            verdict_as_logged=as_logged,
            reason=summary.get("why") if summary["verdict"] in ("reject", "invalid") else None,
            is_final=log.get("final") == as_logged,
            failures=in_order(failures),
            figures=figures,
            doubts=summary.get("doubts", {}),
            plan=summary.get("plan"),
            risk=summary.get("risk"),
        )

    def _review(self, before: Summary, review: Summary) -> Review:
        action = review["action"]
        if action == "exclude":
            return Review(action, load_failures([review["failure"]]))
        if action == "waive":
            return Review(action, tuple(self._failures))
        if action == "amend":  # Its author was told only of the failures that the accepted past had.
            accepted, logged = (load_failures(log.get("failures")) for log in (before.get("past", {}), _log_in(before)))
            return Review(action, tuple(unmatched(accepted, logged)), remark=before.get("conflict"))
        return Review(action, doubts=review.get("doubts", {}), other_lot=review.get("as"))


def _log_in(summary: Summary) -> Summary:
    return summary.get("pending") or summary.get("past") or {}


def _word_in(summary: Summary) -> str | None:
    if "listed" in summary:
        return _WORDS[summary["listed"]["action"]]
    return summary["recorded"] if summary.get("recorded") in ("accept", "reject", "hold") else None
