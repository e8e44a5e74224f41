"""`lotgate backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from ..backtesting import run_backtest
from ..base.text import plural
from . import options
from .terminal import heading, print_json, progress, say, table

_MOST_ROWS = 20


def backtest(
    logs: options.Logs,
    config: Annotated[Path, typer.Option(metavar="TRIAL", help="The config to try.", show_default=False)],
    against: Annotated[Path | None, typer.Option(metavar="CONFIG", help="A config to compare it with.")] = None,
    lots: options.Lots = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write backtest.html and backtest.csv.")] = Path(
        "backtest-report"
    ),
    as_json: options.Json = False,
) -> None:
    """Show what other plans, or switching, would have done on past lots. No ledger is opened."""
    with progress() as show:
        from ..report import backtest_page, backtest_words

        backtest_page.check_destination(out)
        result = run_backtest(logs, config, against, lots, show)
        backtest_page.write(result, out)
    if as_json:
        print_json(result.summary())
        return

    say((f"{plural(len(result.trial.lots), 'past lot')}. {backtest_words.headline(result)}", "bold"))
    table(*backtest_words.comparison(result), left=1)
    for sentence in backtest_words.cautions(result):
        say(sentence)
    if result.against:
        differing = result.differing
        heading(f"Verdicts that differ: {len(differing):,}")
        columns = differing.select(["lot", "inspection", "verdict", "against_verdict"])[:_MOST_ROWS]
        if len(columns):
            table(
                ["lot", "level in the trial", "trial", "against"],
                (list(lot.values()) for lot in columns.to_pylist()),
                4,
            )
        if len(differing) > _MOST_ROWS:
            say(f"{backtest_page.TABLE} has the other {len(differing) - _MOST_ROWS:,}.", indent=2)
    heading(f"Page: {out / backtest_page.PAGE}")
