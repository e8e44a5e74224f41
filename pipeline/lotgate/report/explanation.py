"""One lot's decision as plain text, for `lotgate explain` and `AuditResult.explain`."""

from .chances import claim_for, deciding_plan
from .model import Report
from .stored import StoredReport
from .story import Lot, note_of, past_words, tell, trail_words
from .wording import finding_line

TABLE = "    "
"""Begins a line of a table, which must not be wrapped."""


def sections(report: Report | StoredReport, lot: Lot) -> dict[str, list[str]]:
    """Each title with its lines."""
    plan, disposition = report.plan_of(lot) if lot["plan"] else None, lot.get("disposition")
    opening = [lot["reason"]]
    if plan and lot["verdict"] == "accept" and disposition in ("release", None):
        opening.insert(0, claim_for(lot, plan, report.record["time_unit"], note_of(lot)))
    opening += (
        [f"On record: {lot['recorded']}{', which differs' if lot['mismatch'] else ''}."] if lot["recorded"] else []
    )
    found = {f"Lot {lot['lot']}: {lot['verdict']}": opening}
    if (
        (past := [*past_words(lot, plan), *trail_words(lot)])
        or disposition in ("scrapped", "waived", "retested")
        or (lot["verdict"], disposition) == ("accept", "hold")
    ):
        found[f"Disposition: {disposition}"] = past
    if plan and lot["verdict"] != "invalid":
        story = tell(lot, plan)
        applied = deciding_plan(lot, plan)
        found[f"Plan {lot['plan']} ({plan.kind})"] = [applied.words, *applied.risk_words]
        if story.rows:
            widths = [max(map(len, column)) for column in zip(story.header, *story.rows, strict=True)]
            found["Failures"] = [TABLE + "  ".join(map(str.rjust, row, widths)) for row in (story.header, *story.rows)]
        found |= {"Arithmetic": story.arithmetic, "Limits": story.limits}
    if findings := report.findings_on(lot):
        found["Findings"] = list(map(finding_line, findings))
    return found
