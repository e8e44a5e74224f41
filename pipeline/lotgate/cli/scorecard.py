"""`lotgate scorecard`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.errors import LotgateError
from ..base.period import Period
from ..base.text import plural
from . import options
from .terminal import complain, print_json, say, table

if TYPE_CHECKING:
    from ..report.scorecard.figures import Scorecard

_MOST_ROWS = 100


def scorecard(
    by: Annotated[
        list[str],
        typer.Option(metavar="COLUMN...", help="group, plan, feed, month, quarter, or any column of the lots file."),
    ],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[DIR]", help="A report folder, in place of a ledger.", show_default=False),
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only the lots that have this value. Repeatable.")
    ] = None,
    first: options.From = None,
    last: options.To = None,
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    feed: options.Feed = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a CSV and a page to this folder.")] = None,
    as_json: options.Json = False,
) -> None:
    """Add up a period's lots: their outcomes, and their pooled life and failure rate."""
    from ..report.scorecard.choice import Choice
    from ..scoring import run_scorecard

    folder, further_columns = _folder_and_columns(words or [])
    choice = Choice([*by, *further_columns], _conditions(where or []), Period.of(first, last))
    card = run_scorecard(choice, folder, ledger, config, feed)
    if out:
        from ..report.scorecard import files

        files.write(card, out)
    if card.untold:
        complain(
            f"warning: {plural(card.untold, 'lot')} may belong here, but have no value under the column of --where."
        )
    if as_json:
        _print_json(card)
        return
    _show(card)
    if out:
        say(f"Wrote {out / files.PAGE} and {out / files.TABLE}.")


def _folder_and_columns(words: list[str]) -> tuple[Path | None, list[str]]:
    """In `--by supplier month`, the second column comes as a plain word, just as a folder does."""
    from ..base.report_files import RECORD

    folders = [word for word in words if Path(word, RECORD).exists() or "/" in word or "\\" in word]
    if len(folders) > 1:
        raise LotgateError(f"a scorecard takes one report folder, not both {folders[0]} and {folders[1]}.")
    return Path(folders[0]) if folders else None, [word for word in words if word not in folders]


def _conditions(where: list[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for condition in where:
        column, _, value = (part.strip() for part in condition.partition("="))
        if not (column and value) or column in conditions:
            raise LotgateError(f"--where {condition!r} is not right. Write it as Customer=Acme, once for a column.")
        conditions[column] = value
    return conditions


def _print_json(card: Scorecard) -> None:
    from ..report.scorecard.figures import ASSUMPTION

    levels = card.by_level.select([*card.choice.by, "inspection", "lots", "test_time", "time_unit"])
    print_json(
        {
            "rows": card.rows.to_pylist(),
            "assumption": ASSUMPTION,
            "modes": card.modes,
            "levels": levels.to_pylist(),
            "concessions": card.concessions,
        }
    )


def _show(card: Scorecard) -> None:
    from ..base.numerals import DOWN, UP, brief, figure, percent
    from ..report.scorecard.figures import ASSUMPTION, COUNTS

    def life(row: dict[str, Any], name: str) -> str:
        return "–" if row[name] is None else f"{brief(row[name], DOWN)} {row['time_unit'] or ''}".strip()

    by, rows = list(card.choice.by), card.rows[:_MOST_ROWS].to_pylist()
    say((f"{card.choice.words}, from {card.source}:", "bold"))
    counts = [*COUNTS, *(level for level in ("reduced", "tightened") if any(row[level] for row in rows))]
    outcomes = ([*(row[name] for name in by), *(f"{row[name]:,}" for name in counts)] for row in rows)
    table([*by, *(name.replace("_", " ") for name in counts)], outcomes, left=len(by))
    say()
    figures = (
        [
            *(row[name] for name in by),
            figure(row["failures"]),
            life(row, "total_life"),
            life(row, "mean_lower"),
            brief(row["fit_upper"], UP),
            percent(row["confidence"]),
        ]
        for row in rows
    )
    table([*by, "failures", "total life", "mean life, at least", "FIT, at most", "confidence"], figures, left=len(by))
    say(ASSUMPTION)
    if len(card.rows) > len(rows):
        say(f"--json and --out have the other {plural(len(card.rows) - len(rows), 'row')}.")
