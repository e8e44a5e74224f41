"""Add lots up by some columns. Life is pooled as a group's is, and never across units of time."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ...base.spans import any_of, greatest
from ...base.units import hours_in
from ...plans.phrasing import FIT_HOURS
from ...stats.arrays import Array, ratio
from ...stats.looks import hazard_bounds
from .choice import Choice, chosen_rows, column_of
from .lots import ScoredLots

OUTCOMES = {
    "released": "release",
    "waived": "waived",
    "scrapped": "scrapped",
    "retested": "retested",
    "on_hold": "hold",
    "on_test": "testing",
}
COUNTS = ("lots", "released", "rejected", "waived", "scrapped", "retested", "on_hold", "on_test", "excluded")
_FIGURES = ("failures", "total_life", "mean_lower", "fit_upper", "time_unit", "pooled", "theta_hat", "confidence")
_FURTHER = ("looks", "test_time", "reduced", "tightened")
ASSUMPTION = "The limits assume one constant failure rate for a row's lots. Life is in use, over whole logs."


@dataclass(frozen=True)
class Scorecard:
    choice: Choice
    source: str
    rows: pa.Table
    by_month: pa.Table
    """The same figures, by the columns that are no period, and by month."""
    by_level: pa.Table
    """The same, by the columns and by `inspection`."""
    modes: list[dict[str, Any]]
    concessions: list[dict[str, Any]]
    untold: int
    """The lots that `--where` could not place."""


def score(lots: ScoredLots, choice: Choice) -> Scorecard:
    _check_names(choice.by)
    chosen, untold = chosen_rows(lots, choice)
    keys = {name: column_of(lots, name).take(chosen) for name in choice.by}
    table = lots.table.take(chosen).combine_chunks()
    standing_keys = {name: values for name, values in keys.items() if fold_name(name) not in ("month", "quarter")}
    return Scorecard(
        choice=choice,
        source=lots.source,
        rows=_added_up(table, keys, lots),
        by_month=_added_up(table, standing_keys | {"month": column_of(lots, "month").take(chosen)}, lots),
        by_level=_added_up(table, keys | {"inspection": table["inspection"]}, lots),
        modes=_modes(lots, chosen, keys),
        concessions=_concessions(lots, chosen, keys),
        untold=untold,
    )


def _check_names(by: Sequence[str]) -> None:
    if not by:
        raise LotgateError("a scorecard needs --by, such as --by group, --by month or a column of the lots file.")
    if len(set(map(fold_name, by))) < len(by):
        raise LotgateError("--by names a column twice. Name each once.")
    for name in set(by) & {*COUNTS, *_FIGURES, *_FURTHER, "inspection"}:
        raise LotgateError(f"a scorecard has a column {name!r} of its own. Write that of the lots file in capitals.")


def _added_up(table: pa.Table, keys: Mapping[str, pa.Array], lots: ScoredLots) -> pa.Table:
    """Return a row for each set of keys and unit of time, in their order."""
    labels, row = _rows_of({**keys, "time_unit": table["time_unit"].fill_null("")})
    size = len(labels)

    def count(is_counted: Any) -> Array:
        return np.bincount(row[np.asarray(is_counted)], minlength=size)

    counts = {name: count(pc.equal(table["disposition"], word)) for name, word in OUTCOMES.items()}
    counts["lots"] = np.bincount(row, minlength=size)
    counts["rejected"] = count(pc.equal(table["verdict_as_logged"], "reject"))
    counts["excluded"] = np.bincount(row, table["excluded"].to_numpy(), size).astype(np.int64)

    units = labels["time_unit"].to_pylist()
    figures = _pooled(table, row, units, lots) | {"time_unit": pa.array([unit or None for unit in units], pa.string())}
    figures |= {level: pa.array(count(pc.equal(table["inspection"], level))) for level in ("reduced", "tightened")}
    columns = {name: labels[name] for name in keys} | {name: counts[name] for name in COUNTS}
    return pa.table(columns | {name: figures[name] for name in (*_FIGURES, *_FURTHER)})


def _rows_of(keys: Mapping[str, Any]) -> tuple[pa.Table, Array]:
    """Return the distinct keys in order, and each lot's place among them."""
    ranks = [pc.index_in(values, pc.unique(values).sort()).to_numpy() for values in keys.values()]
    row = np.zeros(len(ranks[0]), np.int64)
    for rank in ranks:
        _, firsts, row = np.unique(row * (int(rank.max()) + 1) + rank, return_index=True, return_inverse=True)
    return pa.table(keys).take(firsts), row


def _pooled(table: pa.Table, row: Array, units: list[str], lots: ScoredLots) -> dict[str, pa.Array]:
    plan, size = table["plan_place"].to_numpy(), len(units)

    def of_plan(values: list[Any], otherwise: Any) -> Array:
        return np.array([*values, otherwise])[plan]

    has_figures = table["failures"].is_valid().to_numpy()
    is_pooled = has_figures & of_plan([one.is_exponential for one in lots.plans], False)
    pooled_lots = np.bincount(row[is_pooled], minlength=size)

    def total(name: str) -> Array:
        sums = np.bincount(row[is_pooled], table[name].to_numpy()[is_pooled], size)
        return np.where(pooled_lots > 0, sums, np.nan)

    failures, life = total("failures"), total("least_life")
    confidences = of_plan([one.limits.confidence for one in lots.plans], 0.0)
    confidence = greatest(row[is_pooled], confidences[is_pooled], size, 0.5)
    any_look = any_of(row, is_pooled & of_plan([one.needs_any_look for one in lots.plans], False), size)
    most_hazard, _ = hazard_bounds(np.nan_to_num(failures).astype(np.int64), confidence, any_look)
    hours = np.array([hours_in(unit or None) or np.nan for unit in units])
    figures = {
        "total_life": life,
        "mean_lower": life / most_hazard,
        "fit_upper": ratio(FIT_HOURS * most_hazard, life * hours),
        "theta_hat": ratio(life, failures),
        "confidence": np.where(pooled_lots > 0, confidence, np.nan),
        "test_time": np.bincount(row[has_figures], table["test_time"].to_numpy()[has_figures], size),
    }
    return {name: pa.array(values, mask=~np.isfinite(values)) for name, values in figures.items()} | {
        "failures": pa.array(failures, mask=pooled_lots == 0).cast(pa.int64()),
        "pooled": pa.array(pooled_lots),
        "looks": pa.array(np.where(any_look, "any", "once"), mask=pooled_lots == 0),
    }


def _labels_at(keys: Mapping[str, pa.Array], places: Array) -> list[tuple[str, ...]]:
    return list(zip(*(values.take(places).to_pylist() for values in keys.values()), strict=True))


def _modes(lots: ScoredLots, chosen: Array, keys: Mapping[str, pa.Array]) -> list[dict[str, Any]]:
    places = np.flatnonzero(np.isin(chosen, list(lots.modes)))
    counts = Counter[tuple[tuple[str, ...], str]]()
    for label, row in zip(_labels_at(keys, places), chosen[places].tolist(), strict=True):
        for mode, count in lots.modes[row].items():
            counts[label, mode] += count
    ordered = sorted(counts.items(), key=lambda item: (item[0][0], -item[1], item[0][1]))
    return [{"row": list(label), "mode": mode, "failures": count} for (label, mode), count in ordered]


def _concessions(lots: ScoredLots, chosen: Array, keys: Mapping[str, pa.Array]) -> list[dict[str, Any]]:
    places = np.flatnonzero(np.isin(chosen, list(lots.concessions)))
    names = lots.table["lot"].take(chosen[places]).to_pylist()
    found = [
        {"row": list(label), "lot": name, **concession}
        for label, name, row in zip(_labels_at(keys, places), names, chosen[places].tolist(), strict=True)
        for concession in lots.concessions[row]
    ]
    return sorted(found, key=lambda concession: (concession["time"], concession["lot"]))
