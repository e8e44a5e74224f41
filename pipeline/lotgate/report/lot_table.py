"""The page's table of lots: its headings, and every lot's cells. Whole columns are made at once."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.numerals import DOWN, NEAREST, UP, decimals_for, percent, rounded_all
from ..base.tables.cells import mask, matches
from ..base.verdicts import NORMAL
from ..ingest.columns.dates import EPOCH
from ..plans.resolved import ResolvedPlan
from ..stats.arrays import Array
from .figures import Figures, limited_life, shows_fit
from .lot_remarks import remarks_of
from .model import Report

_CODED = ("verdict", "disposition", "reason", "plan", "group", "inspection", "recorded")


class Need(IntEnum):
    """Where the table is too wide for the screen, it drops the columns that are needed least."""

    LEAST = 1
    LOW = 2
    MIDDLE = 3
    HIGH = 4
    ALWAYS = 5


class Heading(NamedTuple):
    key: str
    label: str
    need: Need
    decimals: int | None = None
    """None for text."""


@dataclass(frozen=True)
class LotTable:
    headings: list[Heading]
    cells: pa.Table
    """A column for each heading, and those by which the script searches, filters and orders. `KEY_note` is set under
    each cell of KEY."""
    has_second_chances: bool


def lot_table(
    report: Report, figures: Figures, ranks: Array, places: Array | None, departed: list[dict[str, Any]]
) -> LotTable:
    """`places` are the lots to keep, or None for all. `departed` are the changes of lots that no log has."""
    plans = _PlansOfLots.of(report)
    cells = _words(report) | {"rank": pa.array(ranks), "requirement": _requirements(report, plans, figures)}
    headings = _text_headings(report, plans)
    had_chances = _had_earlier_chances(report)
    limit_labels, notes = _limit_labels(plans, had_chances, figures)
    for column in _number_columns(report, plans, figures, limit_labels):
        decimals = 0 if column.is_whole else _decimals(column.values)
        cells[column.key] = pa.array(rounded_all(column.values, decimals, column.rounding), from_pandas=True)
        headings.append(Heading(column.key, column.label, column.need, decimals))
    headings.append(Heading("requirement", "Required", Need.MIDDLE))

    table = pa.table(cells | notes | remarks_of(report))
    if places is not None:
        table = table.take(places)
    if departed:
        rows = [change | {"new": True, "departed": True} for change in departed]
        table = table.append_column("departed", pa.nulls(len(table), pa.bool_()))
        table = pa.concat_tables([table, pa.Table.from_pylist(rows, table.schema)])
    table = table.select([name for name in table.column_names if table[name].null_count < len(table)])
    filled = [heading for heading in headings if heading.key in table.column_names]
    return LotTable(filled, table, bool(had_chances.any()))


@dataclass(frozen=True)
class _PlansOfLots:
    used: list[ResolvedPlan]
    codes: Array
    """Each lot's place in `used`. A lot that is invalid has the place after the last."""

    @classmethod
    def of(cls, report: Report) -> "_PlansOfLots":
        is_judged = ~mask(pc.equal(report.decisions["verdict"], "invalid")) & (report.groups.plan_of_lot >= 0)
        in_config = np.where(is_judged, report.groups.plan_of_lot, len(report.plans))
        is_used = np.bincount(in_config, minlength=len(report.plans) + 1)[:-1] > 0
        used = [plan for plan, has_lots in zip(report.plans.values(), is_used, strict=True) if has_lots]
        return cls(used, np.append(np.cumsum(is_used) - 1, len(used))[in_config])

    def flags(self, of_plans: list[bool]) -> Array:
        return np.array([*of_plans, False])[self.codes]


def _coded(texts: list[str], codes: Array) -> pa.Array:
    """A code past the last text is a null."""
    indices = pa.array(codes.astype(np.int32), mask=codes >= len(texts))
    return pa.DictionaryArray.from_arrays(indices, pa.array(texts, pa.string()))


def _words(report: Report) -> dict[str, pa.Array]:
    decisions, evidence = report.decisions, report.evidence
    texts = {name: decisions[name] for name in _CODED} | {"why_no_forecast": evidence["why_no_forecast"]}
    if report.snapshot:
        texts["why"] = evidence["why"]
    days = pc.dictionary_encode(pa.array((evidence["date"].to_numpy() - EPOCH) // 86_400, from_pandas=True))
    dates = days.dictionary.cast(pa.int32()).cast(pa.date32()).cast(pa.string())
    return {
        "lot": decisions["lot"],
        **{name: pc.dictionary_encode(column) for name, column in texts.items()},
        "day": pa.DictionaryArray.from_arrays(days.indices, dates),
        "new": pa.array(report.is_new),
        "ready": pa.array(report.is_ready),
        "mismatch": decisions["mismatch"],
        "warning": pc.or_kleene(evidence["warned"], evidence["stale"]) if report.snapshot else evidence["warned"],
    }


def _text_headings(report: Report, plans: _PlansOfLots) -> list[Heading]:
    headings = [
        Heading("lot", "Lot", Need.ALWAYS),
        Heading("verdict", "Verdict", Need.ALWAYS),
        Heading("disposition", "Disposition", Need.ALWAYS),
    ]
    if len(plans.used) > 1:
        headings.append(Heading("plan", "Plan", Need.LOW))
    if pc.any(pc.not_equal(report.decisions["inspection"], NORMAL)).as_py():
        headings.append(Heading("inspection", "Inspection", Need.LEAST))
    return [*headings, Heading("day", "Date", Need.LEAST), Heading("recorded", "On record", Need.LOW)]


class _Numbers(NamedTuple):
    key: str
    label: str
    need: Need
    values: Array
    rounding: int = NEAREST
    is_whole: bool = False


def _decimals(values: Array) -> int:
    known = values[np.isfinite(values) & (values > 0)]
    if not len(known):
        return 0
    middle = len(known) // 2
    return decimals_for([np.partition(known, middle)[middle]])


def _number_columns(
    report: Report, plans: _PlansOfLots, figures: Figures, limit_labels: dict[str, str]
) -> list[_Numbers]:
    def decided(name: str) -> Array:
        return report.decisions[name].to_numpy().astype(float, copy=False)

    unit = figures.in_heading
    is_on_quantile = plans.flags([plan.q is not None for plan in plans.used])
    lower = np.where(is_on_quantile, report.evidence["quantile_lower"].to_numpy(), decided("mean_lower"))
    # Testing on after a plan's one look would void it.
    still_needs = np.where(plans.flags([plan.has_path for plan in plans.used]), decided("time_to_accept"), np.nan)

    columns = []
    if any("stress" in plan.constants for plan in plans.used):
        columns.append(_Numbers("acceleration", "Factor", Need.LEAST, decided("acceleration")))
    columns += [
        _Numbers("units", "Units", Need.LOW, decided("units"), is_whole=True),
        _Numbers("failures", "Failures", Need.MIDDLE, decided("failures"), is_whole=True),
        _Numbers("total_life", f"Total life{unit}", Need.LOW, decided("total_life")),
        _Numbers("time_to_accept", f"Still needs{unit}", Need.LEAST, still_needs, UP),
    ]
    if shows_fit(plans.used):
        columns.append(_Numbers("lower", limit_labels["lower"], Need.LOW, lower, DOWN))
        columns.append(_Numbers("fit_upper", limit_labels["fit_upper"], Need.HIGH, decided("fit_upper"), UP))
    else:
        columns.append(_Numbers("theta_hat", f"Estimated mean life{unit}", Need.LEAST, decided("theta_hat")))
        columns.append(_Numbers("lower", limit_labels["lower"], Need.HIGH, lower, DOWN))
    return columns


def _had_earlier_chances(report: Report) -> Array:
    """Return whether the ledger's note on each lot tells of an earlier attempt, an earlier plan or an earlier look."""
    if not report.snapshot:
        return np.zeros(len(report.decisions), bool)
    return matches(report.evidence["note"], '"(attempts|earlier_plans|misses)":')


def _limit_labels(
    plans: _PlansOfLots, had_chances: Array, figures: Figures
) -> tuple[dict[str, str], dict[str, pa.Array]]:
    """Return the limits' headings, and the notes under their cells.

    A heading says only what holds for every lot: which life is limited, and with what confidence. Each lot's note says
    the rest. A limit leaves out a lot's earlier chances to pass, so such a lot has less than its plan's confidence.
    """
    lives = [limited_life(plan) for plan in plans.used]
    levels = [percent(plan.limits.confidence, 6) for plan in plans.used]
    confidences = [words for level in levels for words in (f"{level} confidence", "latest chance only")]
    codes = 2 * plans.codes + had_chances

    labels = {"lower": f"Lower limit{figures.in_heading}", "fit_upper": "Upper limit on FIT"}
    lower_notes: list[list[str]] = [[] for _ in confidences]
    notes = {}
    if len(set(lives)) == 1:
        labels["lower"] = f"Lower limit on {lives[0]}{figures.in_heading}"
    else:
        lower_notes = [[lives[code // 2]] for code in range(len(confidences))]
    if len(set(levels)) == 1 and not had_chances.any():
        labels = {key: f"{label}, {levels[0]} confidence" for key, label in labels.items()}
    else:
        lower_notes = [[*parts, confidence] for parts, confidence in zip(lower_notes, confidences, strict=True)]
        notes["fit_upper_note"] = _coded(confidences, codes)
    if any(lower_notes):
        notes["lower_note"] = _coded([", ".join(parts) for parts in lower_notes], codes)
    return labels, notes


def _requirements(report: Report, plans: _PlansOfLots, figures: Figures) -> pa.Array:
    """A requirement is worded once for each plan, and again for each stress that changes its time on test."""
    texts = [figures.requirement({}, plan) for plan in plans.used]
    codes = np.where(plans.codes < len(texts), plans.codes, np.iinfo(np.int32).max)
    accelerations = report.decisions["acceleration"].to_numpy()
    for code, plan in enumerate(plans.used):
        if figures.requirement({"acceleration": 2 * plan.scale.acceleration}, plan) == texts[code]:
            continue
        lots = np.flatnonzero((plans.codes == code) & np.isfinite(accelerations))
        factors, factor_of_lot = np.unique(accelerations[lots], return_inverse=True)
        codes[lots] = len(texts) + factor_of_lot
        texts += [figures.requirement({"acceleration": factor}, plan) for factor in factors.tolist()]
    return _coded(texts, codes)
