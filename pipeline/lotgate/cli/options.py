"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Logs = Annotated[list[str], typer.Argument(metavar="LOGS", help="Files, folders, globs or URLs.", show_default=False)]
Lots = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Each lot's plan, units, recorded verdict, group, date and conditions."),
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A report folder.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it, to an .svg or .png file.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on Dask: `local` starts a cluster here, and tcp://HOST:PORT joins one."),
]
