"""`lotgate explain`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..base.errors import LotgateError
from . import options
from .terminal import STYLES, complain, heading, say, verbatim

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
    from ..report import charts, explanation
    from ..report import plot as plots
    from ..report.certificates.certifying import write_one

    report = open_report(folder)
    lot = report.lot(name)
    for place, (title, lines) in enumerate(explanation.sections(report, lot).items()):
        heading(title) if place else say((title, STYLES[lot["verdict"]]))
        for line in lines:
            verbatim(line) if line.startswith(explanation.TABLE) and title == "Failures" else say(
                line, indent=2 * bool(place)
            )
    if html:
        is_certificate = write_one(report, lot["lot"], html, say)
        heading(f"Certificate: {html}" if is_certificate else f"Record, and no certificate: {html}")
    if plot:
        if lot["verdict"] == "invalid" or (chart := charts.lot_chart(lot, report.plan_of(lot))) is None:
            raise LotgateError("this lot is invalid or has only a summary row, so there is no path to draw.")
        plots.save({f"Plan {lot['plan']}": [chart]}, plot)
