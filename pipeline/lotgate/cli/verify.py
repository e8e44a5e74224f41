"""`lotgate verify`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .terminal import progress, say


def verify(
    target: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A report folder, or a certificate.", show_default=False)
    ] = None,
    logs: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="A file or folder where the inputs are now. Repeatable.")
    ] = None,
    scheduler: options.Scheduler = None,
    ledger: options.Ledger = None,
    signers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An OpenSSH allowed-signers file. Only their signatures pass.")
    ] = None,
) -> None:
    """Check a report or a certificate, and compute it again. With --ledger, check the ledger's chain of hashes."""
    with progress() as show:
        from .. import comparing

        show("Verifying")
        result = comparing.verify(target, logs or [], ledger=ledger, signers=signers, scheduler=scheduler)
    for kind, detail in result.problems:
        say((f"{kind}: ", "bold red"), detail)
    for note in result.notes:
        say(note)
    say(("Verified.", "bold green") if result.passed else ("Not verified.", "bold red"))
    raise typer.Exit(not result.passed)
