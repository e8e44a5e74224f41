"""`lotgate audit`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..base.errors import LotgateError
from ..base.text import parse_moment
from . import options
from .terminal import progress

if TYPE_CHECKING:
    from ..ledger.access import Access, Anchor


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
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change in the ledger, and write nothing to it.")
    ] = False,
    new_ledger: Annotated[
        bool, typer.Option("--new-ledger", help="Go on, though the last report names another ledger or a later entry.")
    ] = False,
    no_ledger: Annotated[bool, typer.Option("--no-ledger", help="Pass over the config's ledger.")] = False,
) -> None:
    """Decide every lot in the logs, and write the report."""
    with progress() as show:
        from ..ingest.files import head_start

        begun = None if scheduler else head_start.begin(logs)

        from ..audit import ledger_of, run, session_with
        from ..config.loading import load_config, parse_gates
        from ..ingest.inputs import gather
        from ..job import Job
        from ..ledger.access import PASSED_OVER
        from ..report import folder, markdown, signatures
        from ..report.formats import write_report
        from ..report.model import Report

        checked, moment = load_config(config), parse_moment(as_of)
        if fail_on:
            checked = replace(checked, fail_on=parse_gates(",".join(fail_on)), has_own_gates=True)
        folder.check_destination(out)
        if key:
            signatures.check_key(key)
        if no_ledger and (ledger or dry_run or new_ledger):
            raise LotgateError("--no-ledger does not go with --ledger, --dry-run or --new-ledger. Give one.")
        place = None if no_ledger else ledger_of(ledger, checked)
        last_report = _last_report(out)
        access = _access(place, last_report, out, dry_run, new_ledger)
        has_ledger_keys = checked.keys.ledger.url or checked.keys.ledger.url_env
        is_passed_over = access is None and (has_ledger_keys if no_ledger else last_report)
        inputs = gather(logs, lots, checked, begun, place)
        if summary:
            markdown.check_path(summary, out, [config, lots, place, *(piece.source.location for piece in inputs.logs)])

        def publish(report: Report, commit: Callable[[], None]) -> None:
            show("" if key else "Writing the report")  # A passphrase may be asked for next.
            if is_passed_over:
                report.record[PASSED_OVER] = last_report.to_stored() if last_report else {}
            write_report(replace(report, keeps_files=keep_inputs), out, commit, key)

        with session_with(access) as session:
            report = run(inputs, Job(checked, as_of=moment), session, scheduler, show, publish)
    if summary:
        markdown.write(report, summary)
    from . import summary as printing

    (printing.as_json if as_json else printing.show)(report, out)
    raise typer.Exit(bool(report.record["failed_on"]))


def _last_report(out: Path) -> Anchor | None:
    """Return what the report that this run replaces saw of its ledger."""
    from ..base.report_files import RECORD
    from ..ledger.access import Anchor
    from ..report.record import read_record

    return Anchor.in_record(read_record(out)[0], out) if (out / RECORD).exists() else None


def _access(
    place: str | None, last_report: Anchor | None, out: Path, is_dry_run: bool, is_new_allowed: bool
) -> Access | None:
    from ..ledger.access import Access

    if is_dry_run and is_new_allowed:
        raise LotgateError("--new-ledger is recorded, and --dry-run records nothing. Give one, or another --out.")
    if place is None and (is_dry_run or is_new_allowed):
        raise LotgateError("--dry-run and --new-ledger need a ledger. Give --ledger, or add [ledger] to the config.")
    if place and Path(place.removeprefix("sqlite:///")).resolve().is_relative_to(out.resolve()):
        raise LotgateError(f"the ledger cannot be kept in {out}, which each audit replaces. Give it another place.")
    return Access(place, last_report, is_new_allowed, is_dry_run) if place else None
