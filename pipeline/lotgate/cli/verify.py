"""`lotgate verify`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .terminal import progress, say


def verify(
    folder: options.Folder,
    logs: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="A file or folder where the inputs are now. Repeatable.")
    ] = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Check a report's hashes, then compute it again from its inputs and compare."""
    with progress() as show:
        from ..history import verify as verification

        show("Verifying")
        result = verification.verify(folder, logs or [], scheduler)
    for kind, detail in result.problems:
        say((f"{kind}: ", "bold red"), detail)
    for note in result.notes:
        say(note)
    say(("Not verified.", "bold red") if result.problems else ("Verified.", "bold green"))
    raise typer.Exit(bool(result.problems))
