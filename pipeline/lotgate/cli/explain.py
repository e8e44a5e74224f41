"""`lotgate explain`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import LotgateError
from . import options
from .terminal import STYLES, complain, heading, say, table

if TYPE_CHECKING:
    from ..report.stored import StoredReport


def open_report(folder: Path) -> StoredReport:
    from ..report.stored import StoredReport

    report = StoredReport(folder)
    if edits := report.edits():
        complain(f"warning: in {folder}, {', '.join(edits)} changed after the audit. Run `lotgate verify`.")
    return report


def explain(
    folder: options.Folder,
    name: Annotated[str, typer.Argument(metavar="LOT", help="The lot's name.", show_default=False)],
    plot: options.Plot = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the lot's certificate, a page to print.")
    ] = None,
) -> None:
    """Work one lot's decision, step by step. This needs only the report."""
    from ..plans.claim import claim_of
    from ..report import certificate, charts, wording
    from ..report import plot as plots
    from ..report.story import tell

    report, chart = open_report(folder), None
    lot = report.lot(name)
    say((f"Lot {lot['lot']}: ", "bold"), (lot["verdict"], STYLES[lot["verdict"]]))
    if lot["verdict"] == "accept":
        say(claim_of(report.plan(lot["plan"]), report.record["time_unit"]).words)
    say(lot["reason"])
    if lot["recorded"]:
        say(f"On record: {lot['recorded']}{', which differs' if lot['mismatch'] else ''}.")
    if lot["verdict"] != "invalid":
        plan = report.plan(lot["plan"])
        story, chart = tell(lot, plan), charts.lot_chart(lot, plan)
        heading(f"Plan {lot['plan']} ({plan.kind})")
        say(" ".join([plan.words, *plan.risk_words]), indent=2)
        if story.rows:
            heading("Failures")
            table(story.header, story.rows)
        for title, sentences in (("Arithmetic", story.arithmetic), ("Limits", story.limits)):
            heading(title)
            for sentence in sentences:
                say(sentence, indent=2)
    if findings := report.findings_on(lot["lot"]):
        heading("Findings")
        for finding in findings:
            say(wording.finding_line(finding), indent=2)
    if html:
        certificate.write(report, lot, html)
        heading(f"Certificate: {html}")
    if plot:
        if chart is None:
            raise LotgateError("this lot is invalid or has only a summary row, so there is no path to draw.")
        plots.save({f"Plan {lot['plan']}": [chart]}, plot)
