"""`lotgate audit`, and its summary."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..text import plural, visible
from . import options
from .terminal import STYLES, progress, say

if TYPE_CHECKING:
    from ..report.model import Report

_MOST_LOTS = 7
_MOST_FINDINGS = 4


def audit(
    logs: options.Logs,
    config: Annotated[Path, typer.Option(metavar="FILE", help="The TOML config.")],
    lots: options.Lots = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The report folder.")] = Path("audit-report"),
    fail_on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help="Any of reject,invalid,continue,mismatch,warning,slipped,guessed; or none. Overrides the config.",
        ),
    ] = None,
    summary: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a Markdown summary.")] = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Decide every lot in the logs, and write the report."""
    with progress() as show:
        from ..files import head_start
        from ..report import folder

        begun = None if scheduler else head_start.begin(logs)
        folder.look_ahead(out)

        from ..audit import run
        from ..config import load_config, parse_gates
        from ..lots.inputs import gather
        from ..report import markdown
        from ..report.formats import write_report

        checked = load_config(config)
        if fail_on:
            checked = replace(checked, fail_on=parse_gates(",".join(fail_on)))
        folder.check_destination(out)
        inputs = gather(logs, lots, checked, begun)
        if summary:
            markdown.check_path(summary, out, [config, lots, *(piece.source.location for piece in inputs.logs)])
        report = run(inputs, checked, scheduler, show)
        show("Writing the report")
        write_report(report, out)
    if summary:
        markdown.write(report, summary)
    _summarise(report, out)
    raise typer.Exit(bool(report.record["failed_on"]))


def _summarise(report: Report, out: Path) -> None:
    """At most 24 lines, whatever the run's size."""
    from .. import report_files
    from ..report import wording
    from ..report.model import RELEASED

    counts = report.record["counts"]
    tallies = [(f"  {counts[word]:,} {word}", STYLES[word] if counts[word] else "") for word in STYLES]
    say((f"{plural(counts['lots'], 'lot')}:", "bold"), *tallies)
    if report.trend_words:
        say((report.trend_words, "bold red"), fit=True)
    for sentence in report.history_words:
        say(sentence, fit=True)
    if lots := report.attention(_MOST_LOTS):
        say()
        say((f"Need attention ({len(lots)} of {report.needing_attention:,}):", "bold"))
        names = [visible(lot["lot"], 24) for lot in lots]
        for name, lot in zip(names, lots, strict=True):
            flag = f"On record: {lot['recorded']}. " if lot["mismatch"] else ""
            if lot["concern"] < RELEASED:
                flag = "RELEASED. "
            verdict = (lot["verdict"].ljust(9), STYLES[lot["verdict"]])
            say(name.ljust(max(map(len, names)) + 2), verdict, (flag, "bold"), lot["reason"], fit=True, indent=2)
    if len(report.findings):
        say()
        say((f"Findings ({wording.finding_totals(counts)}):", "bold"))
        codes = report.findings["code"]
        for code in codes.unique()[:_MOST_FINDINGS]:
            first = report.findings.slice(codes.index(code).as_py(), 1).to_pylist()[0]
            say(wording.finding_line(first, report.record["finding_counts"][first["code"]] - 1), fit=True, indent=2)
    say()
    for sentence in report.format_words:
        say(sentence, fit=True)
    say(f"Report: {out / report_files.PAGE}")
    say((report.gate_words, "bold red" if report.record["failed_on"] else "bold"))
