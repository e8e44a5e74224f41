"""`lotgate check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..base.numerals import number
from ..base.text import plural, visible
from . import options
from .terminal import heading, print_json, progress, say, table, verbatim

_MOST_FILES = 20
_MOST_LOTS = 20
_MOST_FINDINGS = 30
_SUMS = ("units", "failures", "total_life", "least_life")


def check(
    logs: options.Logs,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML config. It needs no plan.")] = None,
    lots: options.Lots = None,
    as_json: options.Json = False,
) -> None:
    """Read and validate only: how each file was understood, its totals, and the findings."""
    with progress() as show:
        from ..config.loading import load_config
        from ..decide.totals import totals
        from ..declare.questions import all_questions
        from ..formats import formats_of
        from ..ingest.files.problems import Unreadable
        from ..ingest.inputs import gather, read_inputs
        from ..job import Job
        from ..report import wording
        from ..report.model import doubt_entries, findings_table, format_words
        from ..validate.files.whole_input import validate_inputs
        from ..validate.lots.assembly import assemble

        checked = load_config(config or {}, need_plans=False)
        inputs = gather(logs, lots, checked)
        try:
            valid = validate_inputs(read_inputs(inputs, formats_of(checked.input), show))
        except Unreadable as error:
            raise all_questions(error, inputs.logs, checked) from None
        manifest = valid.manifest
        each, findings = totals(assemble(valid.rows, valid.listed, manifest.files, Job(checked)), manifest)
    counts, listing = findings.severities(), findings_table(findings.listed())
    if as_json:
        parts = {
            "inputs": manifest.inputs,
            "totals": _whole(each),
            "lots": each.to_pylist(),
            "findings": listing.to_pylist(),
        }
        print_json({"counts": counts, **parts, "doubts": doubt_entries(findings)})
        raise typer.Exit(bool(counts["errors"]))
    for entry in manifest.inputs[:_MOST_FILES]:
        say((entry["path"], "bold"))
        for label, text in wording.how_read(entry):
            say(f"{label}:".ljust(9), " ", text, indent=2)
    _say_rest(len(manifest.inputs) - _MOST_FILES, "file")
    show_totals(each)
    if findings.doubts:
        heading("Doubts: a lot that one touches cannot be accepted until it is settled")
    for doubt, count in findings.questions()[:_MOST_FINDINGS]:
        lead_in = f" Under {doubt.section}, set:" if doubt.answers else ""
        say(f"{doubt.evidence} ({plural(count, 'lot')}.){lead_in}", indent=2)
        for answer in doubt.answers:
            *first, last = answer.lines.split("\n")
            for line in (*first, f"{last}  # if {answer.condition}"):
                verbatim(f"    {visible(line)}")
    heading(f"Findings: {wording.finding_totals(counts)}")
    lines = wording.collapsed(listing.to_pylist())
    for line in lines[:_MOST_FINDINGS]:
        say(line, indent=2)
    _say_rest(len(lines) - _MOST_FINDINGS, "finding")
    for sentence in format_words(manifest):
        say(sentence)
    raise typer.Exit(bool(counts["errors"]))


def _whole(each: Any) -> dict[str, Any]:
    import pyarrow.compute as pc

    return {"lots": len(each), **{name: pc.sum(each[name]).as_py() for name in _SUMS}}


def show_totals(each: Any, caveat: str = "") -> None:
    heading(f"Totals of {plural(len(each), 'lot')}, over the whole log{caveat}")
    label = "all valid lots" if each["failures"].null_count else "all"
    rows = [*each[:_MOST_LOTS].to_pylist(), _whole(each) | {"lot": label}]
    table(["lot", "units", "failures", "total life"], map(_totals_row, rows), 1)
    if len(each) > _MOST_LOTS:
        say(f"`lotgate check --json` lists the other {plural(len(each) - _MOST_LOTS, 'lot')}.", indent=2)


def _totals_row(lot: dict[str, Any]) -> list[str]:
    units, failures, most, least = (number(lot[name], 12) for name in _SUMS)
    life = most if least == most else f"{least} to {most}"
    return [lot["lot"], units, failures, "invalid" if lot["failures"] is None else life]


def _say_rest(count: int, noun: str) -> None:
    if count > 0:
        say(f"--json lists the other {plural(count, noun)}.", indent=2)
