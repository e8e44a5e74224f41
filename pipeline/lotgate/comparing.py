"""`lotgate.diff` and `lotgate.verify`."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from .report.checking.verify import Verification

    Location = str | PathLike[str]


def diff(old: Location, new: Location) -> pd.DataFrame:
    """The lots that differ between two report folders, the gravest first.

    Returns
    -------
    DataFrame
        With `lot`, `change`, `old_verdict`, `new_verdict`, `cause` and `reason`.
    """
    from .base.tables.frames import to_frame
    from .report.checking import diff as comparison
    from .report.stored import StoredReport

    return to_frame(comparison.diff(StoredReport(Path(old)), StoredReport(Path(new))))


def verify(
    path: Location | None = None,
    logs: Location | Iterable[Location] = (),
    *,
    ledger: Location | None = None,
    signers: Location | None = None,
    scheduler: str | None = None,
) -> Verification:
    """Check a report folder, a certificate or a ledger, as the command does.

    Returns
    -------
    object
        It is true if all is well. It has `passed`; `problems`, each a kind and a sentence; and `notes`.
    """
    from .audit import run
    from .report.checking.targets import verify_all

    places = [Path(one) for one in ([logs] if isinstance(logs, str | PathLike) else logs)]
    return verify_all(
        Path(path) if path else None,
        places,
        scheduler,
        fspath(ledger) if ledger else None,
        Path(signers) if signers else None,
        run,
    )
