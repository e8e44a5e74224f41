"""`lotgate certify`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..base.errors import LotgateError
from ..base.text import plural
from . import options
from .terminal import counting, say


def certify(
    folder: options.Folder,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write them.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[LOT]...", help="The default is every accepted lot.", show_default=False),
    ] = None,
    key: options.Key = None,
    ledger: options.Ledger = None,
    no_ledger: Annotated[
        bool, typer.Option("--no-ledger", help="Go on without asking the report's ledger. Each page says so.")
    ] = False,
) -> None:
    """Write a certificate for each accepted lot. A lot that is not released gets a record that says so.

    Any earlier certificate in the folder that no longer holds is withdrawn.
    """
    from ..report.certificates import certifying

    if ledger and no_ledger:
        raise LotgateError("--no-ledger does not go with --ledger. Give one.")
    request = certifying.Request(out, names or (), key, ledger, no_ledger)
    progress = certifying.Progress(tell=say, counting=partial(counting, "Certifying"))
    written = certifying.certify(folder, request, progress)
    for sentence in written.replacements:
        say(sentence)
    pages = plural(len(written.certificates), "certificate")
    if written.records:
        pages += f", and {plural(len(written.records), 'record')} for lots that are not released,"
    is_signed = key and (written.certificates or written.records)
    say(f"Wrote {pages} to {out}.", " Each is signed." if is_signed else "")
    if written.kept:
        say(f"Of those, {plural(len(written.kept), 'signed page')} needed no change, and stayed as signed.")
