"""`lotgate certify`."""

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
    """Write a certificate for each accepted lot. A lot that is not released gets a record that says so."""
    from ..base import report_files
    from ..report import signatures
    from ..report.certificates.issue import Issuer, file_names, write_all
    from ..report.certificates.later import ask_ledger
    from ..report.model import place_of_lot
    from ..report.stored import StoredReport

    if ledger and no_ledger:
        raise LotgateError("--no-ledger does not go with --ledger. Give one.")
    if key:
        signatures.check_key(key)
    report = StoredReport(folder)
    if "span_time" not in report.columns(report_files.EVIDENCE):
        raise LotgateError(
            f"{folder} is from an early release, and kept too little for a customer to check. Audit again; or "
            f"use `lotgate explain --html`."
        )
    issuer, lots = Issuer(report, ask_ledger(report, ledger, no_ledger)), report.decisions["lot"]
    accepted = [place for place, verdict in enumerate(report.decisions["verdict"].to_pylist()) if verdict == "accept"]
    places = [place_of_lot(lots, name, report.merges_lots, folder) for name in names] if names else accepted
    files = list(file_names(lots.to_pylist()).values())
    paths = {place: files[place] for place in places}
    with counting("Certifying", len(paths)) as advance:
        certificates = write_all(issuer, paths, out, key, advance)
    records = f", and {plural(len(paths) - certificates, 'record')} for lots that are not released," * (
        len(paths) > certificates
    )
    say(f"Wrote {plural(certificates, 'certificate')}{records} to {out}.", " Each is signed." if key and paths else "")
