"""A scorecard's CSV and its page."""

import tempfile
from pathlib import Path

from ..._version import __version__
from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ..tables import write_csv
from ..templates import render
from .chart import MOST_CHARTS, charts
from .figures import ASSUMPTION, Scorecard

TABLE, PAGE = "scorecard.csv", "scorecard.html"
_MOST_ROWS = 2_000


def write(card: Scorecard, folder: Path) -> None:
    """Both files are written before either takes its place."""
    if folder.exists() and not folder.is_dir():
        raise LotgateError(f"{folder} is a file, not a folder. Choose another with --out.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".lotgate-") as scratch:
        write_csv(card.rows, Path(scratch, TABLE))
        Path(scratch, PAGE).write_text(_page(card), encoding="utf-8", newline="\n")
        for name in (TABLE, PAGE):
            Path(scratch, name).replace(folder / name)


def _page(card: Scorecard) -> str:
    by = list(card.choice.by)
    all_charts = charts(card.by_month, [name for name in by if fold_name(name) not in ("month", "quarter")])
    return render(
        "scorecard.html",
        card=card,
        by=by,
        rows=card.rows[:_MOST_ROWS].to_pylist(),
        levels=card.by_level[:_MOST_ROWS].to_pylist(),
        modes=card.modes[:_MOST_ROWS],
        charts=all_charts[:MOST_CHARTS],
        more_charts=max(len(all_charts) - MOST_CHARTS, 0),
        assumption=ASSUMPTION,
        version=__version__,
    )
