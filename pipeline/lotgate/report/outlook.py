"""The page's time line of running lots, and each group's Pareto chart of failure modes."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.numerals import figure, whole_percent
from ..base.units import hours_in
from ..stats.arrays import Array
from .model import Report, rows_at
from .morning import Item
from .story import chance_words

_MOST_MODES = 8


class Bar(NamedTuple):
    label: str
    percent: float
    words: str
    look: str = ""


class Timeline(NamedTuple):
    bars: list[Bar]
    ticks: list[str]
    new_lots: set[str]
    in_words: list[Item]
    """The lots that have no bar, or of which there is more to say."""


def timeline(report: Report, running: list[Item]) -> Timeline | None:
    """Each bar runs from the audit to the lot's likely decision."""
    lots = rows_at(report.decisions, np.array([item.place for item in running if item.flag != "STALE"], int))
    lots = [lot for lot in lots if lot["time_to_decision"] is not None]
    if not lots:
        return None
    last = max(lots, key=lambda lot: lot["time_to_decision"])
    longest, unit = last["time_to_decision"] or 1, report.record["time_unit"]
    start, hours = datetime.fromisoformat(report.record.get("as_of") or report.record["time"]), hours_in(unit)

    def when(wait: float) -> str:
        return (
            f"{start + timedelta(hours=wait * hours):%Y-%m-%d}"
            if hours and last["due"]
            else f"+{figure(wait)} {unit or ''}"
        )

    bars = [
        Bar(
            lot["lot"],
            round(100 * lot["time_to_decision"] / longest, 1),
            f"{when(lot['time_to_decision'])}, {chance_words(lot['accept_chance'])}",
            "accept" if lot["accept_chance"] >= 0.5 else "invalid",
        )
        for lot in lots
    ]
    is_told_by_bar = {lot["lot"] for lot in lots if not lot["excluded"]}
    in_words = [item for item in running if item.lot not in is_told_by_bar or item.flag not in ("", "NEW")]
    return Timeline(bars, [when(0), when(longest)], {item.lot for item in running if item.is_new}, in_words)


def pareto(report: Report, lots: Array) -> list[Bar]:
    """Of the failures as they were logged, the commonest mode first. Modes that differ only in case are one."""
    if report.evidence["span_mode"].null_count == len(report.evidence):
        return []
    own = report.evidence.select(["span_mode", "span_failed", "span_count"]).take(lots).drop_null()
    mode, failed, count = (pc.list_flatten(column) for column in own.columns)
    mode = mode.fill_null("not given")
    counts = _commonest_first(mode.filter(failed), count.filter(failed))
    if len(counts) > _MOST_MODES:
        counts[_MOST_MODES - 1 :] = [
            (f"{len(counts) - _MOST_MODES + 1:,} others", sum(count for _, count in counts[_MOST_MODES - 1 :]))
        ]
    so_far = np.cumsum([count for _, count in counts])
    most = max((count for _, count in counts), default=0) or 1
    return [
        Bar(mode, round(100 * count / most, 1), f"{count:,} ({whole_percent(total / max(so_far[-1], 1))})", "summary")
        for (mode, count), total in zip(counts, so_far, strict=True)
    ]


def _commonest_first(modes: pa.ChunkedArray, counts: pa.ChunkedArray) -> list[tuple[str, int]]:
    """Return each mode, in the first of its spellings by code point, with its failures."""
    spellings = pc.unique(modes)
    failures = np.bincount(pc.index_in(modes, spellings).to_numpy(), counts.to_numpy(), len(spellings))
    names: dict[str, str] = {}
    totals: Counter[str] = Counter()
    for spelling, count in sorted(zip(spellings.to_pylist(), failures.tolist(), strict=True)):
        names.setdefault(spelling.lower(), spelling)
        totals[spelling.lower()] += int(count)
    return [(names[key], totals[key]) for key in sorted(totals, key=lambda key: (-totals[key], key))]
