"""All that `verify` can be asked to check."""

from contextlib import suppress
from pathlib import Path

from ...base import report_files
from ...base.errors import LotgateError
from ..certificates import document
from ..certificates.check import check
from ..record import DamagedRecord, read_record
from .signers import check as check_signature
from .verify import Audit, Verification, verify


def verify_all(
    target: Path | None, logs: list[Path], scheduler: str | None, ledger: str | None, signers: Path | None, audit: Audit
) -> Verification:
    if target is None and not ledger:
        raise LotgateError("there is nothing to verify. Name a report folder or a certificate, or give --ledger.")
    if target and target.suffix == ".html" and not target.exists():
        raise LotgateError(f"{target}: there is no such file. Name a certificate that `lotgate certify` wrote.")
    result, folder = Verification(), None if target is None or target.is_file() else target
    if folder:
        result, record = verify(folder, logs, scheduler, audit), folder / report_files.RECORD
        if signers or b'"signed": true' in record.read_bytes():
            _check_signature(record, record.read_bytes(), signers, result)
    elif target:
        if target.stat().st_size > document.MOST_BYTES:
            raise LotgateError(
                f"{target} is over the limit of {document.MOST_BYTES >> 20} MiB for a certificate. Check the path."
            )
        faults, result.notes, kind = check(target, content := target.read_bytes())
        result.problems = [(kind, fault) for fault in faults]
        _check_signature(target, content, signers, result)
    elif signers:
        raise LotgateError("--signers needs a report folder or a certificate. A ledger is not signed.")
    if ledger:
        _check_ledger(ledger, folder, result)
    return result


def _check_signature(path: Path, content: bytes, signers: Path | None, result: Verification) -> None:
    signed = check_signature(path, content, signers)
    if signed.passes:
        result.notes.append(f"{signed.case.capitalize()}: {signed.words}")
    else:
        result.problems.append((signed.case, signed.words))


def _check_ledger(place: str, folder: Path | None, result: Verification) -> None:
    from ...ledger import chain
    from ...ledger.tables import Head

    named = None
    with suppress(DamagedRecord):  # That is among the problems already.
        if folder and not (named := read_record(folder)[0].get("ledger")):
            result.problems.append(("ledger", f"{folder} was made with no ledger."))
    check = chain.check(place, Head(named.get("number"), named.get("hash")) if named else None)
    result.problems += [("altered ledger", fault) for fault in check.faults]
    if not check.faults:
        number, last_hash = check.head
        result.notes.append(f"The ledger's chain holds through entry {number:,}, whose hash is {last_hash or 'blank'}.")
        if check.id:
            result.notes.append(f'Its id is "{check.id}".')
