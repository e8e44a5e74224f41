"""`lotgate audit`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..base.errors import LotgateError
from ..base.text import parse_moment
from . import options
from .terminal import progress


def audit(
    logs: options.Logs,
    config: Annotated[Path, typer.Option(metavar="FILE", help="The TOML config.")],
    lots: options.Lots = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The report folder.")] = Path("audit-report"),
    fail_on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST",
            help=(
                "Any of reject,invalid,continue,mismatch,warning,slipped,guessed,hold,stale; or none. Overrides "
                "the config."
            ),
        ),
    ] = None,
    summary: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a Markdown summary.")] = None,
    scheduler: options.Scheduler = None,
    ledger: options.Ledger = None,
    as_of: options.AsOf = None,
    key: options.Key = None,
    as_json: options.Json = False,
    keep_inputs: Annotated[bool, typer.Option("--keep-inputs", help="Copy every input into the report.")] = False,
) -> None:
    """Decide every lot in the logs, and write the report."""
    with progress() as show:
        from ..ingest.files import head_start

        begun = None if scheduler else head_start.begin(logs)

        from ..audit import ledger_of, run, session_with
        from ..config.loading import load_config, parse_gates
        from ..ingest.inputs import gather
        from ..job import Job
        from ..report import folder, markdown, signatures
        from ..report.formats import write_report
        from ..report.model import Report

        checked, moment = load_config(config), parse_moment(as_of)
        if fail_on:
            checked = replace(checked, fail_on=parse_gates(",".join(fail_on)), has_own_gates=True)
        folder.check_destination(out)
        if key:
            signatures.check_key(key)
        place = ledger_of(ledger, checked)
        if place and Path(place.removeprefix("sqlite:///")).resolve().is_relative_to(out.resolve()):
            raise LotgateError(f"the ledger cannot be kept in {out}, which each audit replaces. Give it another place.")
        inputs = gather(logs, lots, checked, begun, place)
        if summary:
            markdown.check_path(summary, out, [config, lots, place, *(piece.source.location for piece in inputs.logs)])

        def publish(report: Report, commit: Callable[[], None]) -> None:
            show("Writing the report")
            write_report(replace(report, keeps_files=keep_inputs), out, commit, key)

        with session_with(place) as session:
            report = run(inputs, Job(checked, as_of=moment), session, scheduler, show, publish)
    if summary:
        markdown.write(report, summary)
    from . import summary as printing

    (printing.as_json if as_json else printing.show)(report, out)
    raise typer.Exit(bool(report.record["failed_on"]))
