"""`lotgate.scorecard`. The stages are imported on use, so that `import lotgate` stays quick."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from .base.errors import LotgateError
from .base.period import Period

if TYPE_CHECKING:
    import pandas as pd

    from .report.scorecard.choice import Choice
    from .report.scorecard.figures import Scorecard

    Location = str | PathLike[str]


def scorecard(
    dir: Location | None = None,
    by: str | Iterable[str] = "group",
    *,
    ledger: Location | None = None,
    config: Location | None = None,
    feed: str | None = None,
    where: Mapping[str, object] | None = None,
    from_date: date | str | None = None,
    to_date: date | str | None = None,
) -> pd.DataFrame:
    """Add up a period's lots, from a ledger or else from a report folder.

    Parameters
    ----------
    dir : path, optional
        A report folder. It is used if no ledger or config is given.
    by : str, or a list of them
        ``"group"``, ``"plan"``, ``"feed"``, ``"month"``, ``"quarter"``, or any column of the lots file.
    ledger, config, feed : optional
        The ledger, or a config that names it; and the only feed to count.
    where : dict, optional
        The value that a lot must have under each of some columns.
    from_date, to_date : date or str, optional
        The first and the last day of the period.

    Returns
    -------
    DataFrame
        A row for each set of values under `by`, and each unit of time: its lots, outcomes and pooled life.
    """
    from .base.tables.frames import to_frame
    from .report.scorecard.choice import Choice

    conditions = {column: str(value) for column, value in (where or {}).items()}
    choice = Choice([by] if isinstance(by, str) else list(by), conditions, Period.of(from_date, to_date))
    folder, config_file = (Path(path) if path else None for path in (dir, config))
    return to_frame(run_scorecard(choice, folder, fspath(ledger) if ledger else None, config_file, feed).rows)


def run_scorecard(
    choice: Choice, folder: Path | None, ledger: str | None, config: Path | None, feed: str | None
) -> Scorecard:
    from .ledger.naming import named_by, opened
    from .ledger.requests import check_feed
    from .report.scorecard import figures, lots

    if folder and not (ledger or config):
        if feed is not None:
            raise LotgateError("--feed chooses among a ledger's feeds, and a report has only one. Leave it out.")
        return figures.score(lots.from_report(folder), choice)
    named = named_by(ledger, config, feed)
    with opened(named) as store:
        check_feed(store, named.feed)
        found = lots.from_ledger(store, named.feed)
    return figures.score(found, choice)
