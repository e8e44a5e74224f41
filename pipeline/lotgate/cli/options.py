"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Logs = Annotated[
    list[str],
    typer.Argument(
        metavar="LOGS", help="Files, folders, globs, URLs, sql:NAME, or - for standard input.", show_default=False
    ),
]
Lots = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Each lot's plan, units, recorded verdict, group, date and conditions."),
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A report folder.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
From = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The period's first day, as 2026-01-01.")]
To = Annotated[str | None, typer.Option("--to", metavar="DATE", help="Its last day.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it, to an .svg or .png file.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on Dask: `local` starts a cluster here, and tcp://HOST:PORT joins one."),
]
Ledger = Annotated[
    str | None, typer.Option(metavar="PATH_OR_URL", help="The ledger: a SQLite file, or a PostgreSQL URL.")
]
LedgerConfig = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A config whose [ledger] names it.")
]
AsOf = Annotated[
    str | None, typer.Option(metavar="DATETIME", help="The time for which this stands, such as a scheduler's date.")
]
Feed = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only this feed, where several configs share the ledger.")
]
Lot = Annotated[str, typer.Argument(metavar="LOT", help="The lot's name.", show_default=False)]
Key = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Sign with this SSH key, or with the agent's key of this .pub file.")
]
