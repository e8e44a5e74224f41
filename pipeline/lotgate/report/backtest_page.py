"""The folder of a backtest: backtest.html, with a chart of each stream, and backtest.csv."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.text import visible
from ..decide.backtest.trial import Backtest
from ..ingest.columns.dates import EPOCH
from . import backtest_words
from .figures import Figures, day
from .page_folder import check_page_folder
from .tables import write_csv
from .templates import render

PAGE, TABLE = "backtest.html", "backtest.csv"
MOST_STREAMS, MOST_BARS, MOST_ROWS = 12, 150, 200
_MOST_NAMED = 40
_MARK = b'<meta name="generator" content="lotgate backtest">'


class Bar(NamedTuple):
    height: float
    """This and the next are in percent of the chart's."""
    other_height: float
    level: str
    mark: str
    title: str


def check_destination(folder: Path) -> None:
    check_page_folder(folder, PAGE, TABLE, _MARK)


def lots_table(backtest: Backtest) -> pa.Table:
    """Return the rows as users get them, with each date as text."""
    table = backtest.table
    seconds = pc.floor(pc.subtract(table["date"], EPOCH)).cast(pa.int64())
    dates = seconds.cast(pa.timestamp("s")).cast(pa.date32()).cast(pa.string())
    return table.set_column(table.column_names.index("date"), "date", dates)


def write(backtest: Backtest, folder: Path) -> None:
    table, figures = backtest.table, Figures(backtest.trial.time_unit)
    streams = table.select(["group", "plan"]).drop_null().group_by(["group", "plan"]).aggregate([([], "count_all")])
    streams = streams.sort_by([("count_all", "descending"), ("group", "ascending"), ("plan", "ascending")])
    header, rows = backtest_words.comparison(backtest)
    page = render(
        "backtest.html",
        backtest=backtest,
        headline=backtest_words.headline(backtest),
        cautions=backtest_words.cautions(backtest),
        header=header,
        rows=rows,
        differing=backtest.differing[:MOST_ROWS].to_pylist(),
        charts=[_chart(table, stream, figures) for stream in streams[:MOST_STREAMS].to_pylist()],
        stream_count=len(streams),
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / PAGE).write_text(page, encoding="utf-8", newline="\n")
    write_csv(lots_table(backtest), folder / TABLE)


def _chart(table: pa.Table, stream: dict[str, Any], figures: Figures) -> dict[str, Any]:
    """Return a bar for each of the stream's last lots: its life on test, in front of that with which it is compared."""
    lots = table.filter((pc.field("group") == stream["group"]) & (pc.field("plan") == stream["plan"]))
    other = "against_total_life" if "against_total_life" in table.column_names else "life_as_logged"
    totals = [figures.life(pc.sum(lots[name]).as_py()) for name in ("total_life", other)]
    in_order = np.argsort(np.nan_to_num(lots["date"].to_numpy(), nan=-np.inf), kind="stable")
    shown = lots.take(in_order[-MOST_BARS:]).to_pylist()
    top = max(lot[name] or 0 for lot in shown for name in ("total_life", other)) or 1
    bars = [
        Bar(
            height=round(100 * (lot["total_life"] or 0) / top, 1),
            other_height=round(100 * (lot[other] or 0) / top, 1),
            level=lot["inspection"],
            mark=_mark(lot),
            title=f"{visible(lot['lot'], 60)}: {lot['verdict'].replace('_', ' ')}, {lot['inspection']}, "
            f"{figures.life(lot['total_life'])}",
        )
        for lot in shown
    ]
    return stream | {
        "bars": bars,
        "top": figures.brief(top),
        "totals": totals,
        "names": [visible(lot["lot"], 20) for lot in shown] if len(shown) <= _MOST_NAMED else [],
        "dates": [day(lot["date"]) for lot in (shown[0], shown[-1])] if shown[-1]["date"] is not None else [],
    }


def _mark(lot: dict[str, Any]) -> str:
    if lot["verdict"] == "accept" and lot["inspection"] == "reduced" and lot["verdict_in_full"] == "reject":
        return "!"
    return {"accept": "", "reject": "×", "too_short": "?", "invalid": "–"}[lot["verdict"]]
