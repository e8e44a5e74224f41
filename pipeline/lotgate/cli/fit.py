"""`lotgate fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..base.numerals import down, number, percent, up
from ..base.text import plural
from ..fit import run_fit
from . import options
from .terminal import heading, print_json, progress, say, table, verbatim

_MOST_ROWS = 30


def fit(
    logs: options.Logs,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML config. It needs no plan.")] = None,
    lots: options.Lots = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write fit.html and fit.csv.")] = Path("fit-report"),
    as_json: options.Json = False,
) -> None:
    """Fit each group's Weibull shape, and its activation energy where temperatures differ.

    The status is 1 if the logs have an error, so that some of their data was left out.
    """
    with progress() as show:
        from ..decide.fitting.advice import config_lines
        from ..report import fit_page
        from ..report.fit_exclusions import remark_on_ledger
        from ..report.model import findings_table

        fit_page.check_destination(out)
        fits = run_fit(logs, config, lots, show)
        lines = config_lines(fits)
        remark = remark_on_ledger(fits.source)
        on_ledger = remark.sentence if remark else None
        show("Drawing")
        fit_page.write(fits, out, lines, on_ledger)
    findings = fits.source.findings
    if as_json:
        print_json(
            {
                "confidence": fits.confidence,
                "groups": fits.table.to_pylist(),
                "warnings": fits.unused_conditions,
                "findings": findings_table(findings.listed()).to_pylist(),
                "config": lines,
                "ledger": on_ledger,
            }
        )
    else:
        _show(fits.table[:_MOST_ROWS].to_pylist(), fits.confidence)
        if (others := len(fits.table) - _MOST_ROWS) > 0:
            say(f"{fit_page.TABLE} has the other {plural(others, 'row')}.", indent=2)
        if on_ledger:
            say(on_ledger, indent=2)
        if warnings := [*fits.unused_conditions, *fit_page.finding_lines(fits)]:
            heading("Findings")
        for line in warnings:
            say(line, indent=2)
        heading(f"Page: {out / fit_page.PAGE}")
        verbatim("\n".join(["", *lines]))
    raise typer.Exit(bool(findings.severities()["errors"]))


def _show(rows: list[dict[str, Any]], confidence: float) -> None:
    def title(row: dict[str, Any]) -> str:
        return str(row["group"]) + (f", {row['mode']}" if row["mode"] else "")

    def bounded(row: dict[str, Any], key: str) -> str:
        lower, upper = row[f"{key}_lower"], row[f"{key}_upper"]
        return number(row[key], 3) + (f" ({down(lower, 3)} to {up(upper, 3)})" if lower is not None else "")

    columns = {
        "group": list(map(title, rows)),
        **{name: [str(row[name]) for row in rows] for name in ("units", "failures")},
        "shape": [bounded(row, "shape") for row in rows],
        "scale": [number(row["scale"], 4) for row in rows],
        "B10": [number(row["b10"], 4) for row in rows],
        "at least": [down(row["b10_lower"], 4) for row in rows],
    }
    if any(row["temperature"] is not None for row in rows):
        columns["at °C"] = [number(row["temperature"], 3) for row in rows]
    if any(row["activation_energy"] is not None for row in rows):
        columns["activation energy"] = [bounded(row, "activation_energy") for row in rows]
    say(f"Each bound is one-sided, at {percent(confidence)} confidence.")
    table(list(columns), zip(*columns.values(), strict=True), 1)
    for row in rows:
        if row["note"]:
            say((f"{title(row)}: ", "bold"), row["note"], indent=2)
