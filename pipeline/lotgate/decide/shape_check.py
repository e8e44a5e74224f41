"""Warn of the groups whose failures, taken together, contradict their plan's `weibull_shape`. No verdict changes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Finding, Findings, WarningCode
from ..base.numerals import significant
from ..base.tables.cells import mask
from ..config.loading import Config
from ..stats.arrays import Array
from ..stats.segments import runs_of
from ..stats.weibull import Ages
from ..stats.weibull_checks import shape_is_beyond
from .engine.evidence import USUAL, has_fact
from .groups import Groups

_MARGIN = 1.1
"""A shape that is out by less is near enough, however many failures show it."""
_LEVEL = 0.002
"""Low, since the same group is tested every night."""


def warn(lots: pa.Table, groups: Groups, config: Config, findings: Findings) -> None:
    shape = config.per_lot(groups.plan_of_lot, lambda plan: plan.constants.get("weibull_shape"), np.nan)
    if np.isnan(shape).all():
        return
    chosen = np.flatnonzero(~np.isnan(shape) & _has_ages(lots) & (groups.of_lot >= 0))
    if not len(chosen):
        return
    chosen = chosen[np.lexsort((groups.plan_of_lot[chosen], groups.of_lot[chosen]))]
    pools = runs_of(groups.of_lot[chosen], groups.plan_of_lot[chosen])
    span_columns = [name for name in lots.column_names if name.startswith("span_")]
    ages = _ages(lots.select([*span_columns, "acceleration"]).take(chosen))

    for side, word in ((1, "higher"), (-1, "lower")):
        limit = shape[chosen] * _MARGIN**side
        # Unlike lots lower the shape of the pool, and tests that stop at an early failure raise each lot's own. So
        # both views must agree.
        p_with_one_rate = _test(ages, pools.owner, limit, pools.owner, side)
        p_with_own_rates = _test(ages, np.arange(len(chosen)), limit, pools.owner, side)
        is_contradicted = np.maximum(p_with_one_rate, p_with_own_rates) < _LEVEL
        for lot in chosen[pools.starts[is_contradicted]].tolist():
            group, plan = lots["group"][lot].as_py(), lots["plan"][lot].as_py()
            message = (
                f"The failures of group {group!r} show a {word} Weibull shape than the {significant(shape[lot], 6)} "
                f"of plan {plan!r}, so the plan's risks may not hold. Run `lotgate fit`, and correct weibull_shape "
                "for later lots."
            )
            findings.note(Finding(WarningCode.SHAPE_CONTRADICTED, message, value=group))


def _has_ages(lots: pa.Table) -> Array:
    flags = lots["span_flags"].fill_null(0).to_numpy()
    return mask(lots["span_flags"].is_valid()) & ~has_fact(flags, "untimed") & ~has_fact(flags, "replaced")


def _test(ages: Ages, rate_of_lot: Array, shape: Array, pool: Array, side: int) -> Array:
    """Return each pool's p-value, or NaN if it has no failure. Lots with the same `rate_of_lot` share a rate."""
    p = np.full(pool[-1] + 1, np.nan)
    rate_of_row = rate_of_lot[ages.group]
    has_failure = np.bincount(rate_of_row, ages.failed) > 0
    rows = np.flatnonzero(has_failure[rate_of_row])
    if len(rows):
        kept = replace(ages, group=rate_of_row).rows(rows)
        lot = ages.group[rows[kept.groups.starts]]
        found = shape_is_beyond(kept, shape[lot], pool[lot], side)
        p[: len(found)] = found
    return p


def _ages(lots: pa.Table) -> Ages:
    """Return the spans as life in use, with each lot as a group. A Weibull plan's spans are ages already."""
    lot = pc.list_parent_indices(lots["span_time"].combine_chunks()).to_numpy()

    def flat(name: str) -> Array:
        lists = lots[f"span_{name}"].combine_chunks()
        values = np.full(len(lot), USUAL.get(name), float)
        values[np.asarray(lists.is_valid())[lot]] = lists.flatten().to_numpy(zero_copy_only=False)
        return values

    factor = flat("weight") * lots["acceleration"].to_numpy()[lot]
    entry = flat("start") * factor
    time = flat("time") * factor
    last_good = np.fmax(np.fmin(flat("last_good") * factor, time), entry)
    has_lived = (time > entry) & (flat("count") > 0)
    columns = lot, entry, last_good, time, flat("failed") > 0, flat("count"), np.zeros(len(lot))
    return Ages(*(column[has_lived] for column in columns))
