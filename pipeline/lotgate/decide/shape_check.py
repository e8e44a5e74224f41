"""Warn of the groups whose failures, taken together, contradict their plan's `weibull_shape`. No verdict changes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Finding, Findings, WarningCode
from ..base.numerals import significant
from ..config.loading import Config
from ..stats.arrays import Array
from ..stats.segments import runs_of
from ..stats.weibull import Ages
from ..stats.weibull_checks import shape_is_beyond
from .engine.evidence import FLAGS, USUAL
from .groups import Groups

_MARGIN = 1.1
"""A shape that is out by less is near enough, however many failures show it."""
_LEVEL = 0.002
"""Low, since the same group is tested every night."""


def warn(lots: pa.Table, groups: Groups, config: Config, findings: Findings) -> None:
    shape = config.per_lot(groups.plan_of_lot, lambda plan: plan.constants.get("weibull_shape"), np.nan)
    if np.isnan(shape).all():
        return
    flags = lots["span_flags"].fill_null(1 << FLAGS.index("untimed")).to_numpy()
    has_ages = (flags >> FLAGS.index("untimed") & 1 == 0) & (flags >> FLAGS.index("replaced") & 1 == 0)
    chosen = np.flatnonzero(~np.isnan(shape) & has_ages & (groups.of_lot >= 0))
    if not len(chosen):
        return
    chosen = chosen[np.lexsort((groups.plan_of_lot[chosen], groups.of_lot[chosen]))]
    pools = runs_of(groups.of_lot[chosen], groups.plan_of_lot[chosen])
    ages = _ages(lots.select([name for name in lots.column_names if name.startswith(("span_", "accel"))]).take(chosen))

    for side, word in ((1, "higher"), (-1, "lower")):
        limit = shape[chosen] * _MARGIN**side
        # Unlike lots lower the shape of the pool, and tests that stop at an early failure raise each lot's own. So
        # both views must agree.
        p = np.maximum(
            *(_test(ages, rate_of, limit, pools.owner, side) for rate_of in (pools.owner, np.arange(len(chosen))))
        )
        for lot in chosen[pools.starts[p < _LEVEL]].tolist():
            group, plan = lots["group"][lot].as_py(), lots["plan"][lot].as_py()
            message = (
                f"The failures of group {group!r} show a {word} Weibull shape than the {significant(shape[lot], 6)} "
                f"of plan {plan!r}, so the plan's risks may not hold. Run `lotgate fit`, and correct weibull_shape "
                "for later lots."
            )
            findings.note(Finding(WarningCode.SHAPE_CONTRADICTED, message, value=group))


def _test(ages: Ages, rate_of: Array, shape: Array, pool: Array, side: int) -> Array:
    """Lots with the same `rate_of` share a failure rate. A pool with no failure has a p of NaN."""
    own, p = rate_of[ages.group], np.full(pool[-1] + 1, np.nan)
    rows = np.flatnonzero((np.bincount(own, ages.failed) > 0)[own])
    if len(rows):
        kept = replace(ages, group=own).rows(rows)
        lot = ages.group[rows[kept.groups.starts]]
        found = shape_is_beyond(kept, shape[lot], pool[lot], side)
        p[: len(found)] = found
    return p


def _ages(lots: pa.Table) -> Ages:
    """A Weibull plan's spans are ages already. Each row's group is its lot."""
    times = lots["span_time"].combine_chunks()
    lot = pc.list_parent_indices(times).to_numpy()

    def flat(name: str) -> Array:
        lists = lots[f"span_{name}"].combine_chunks()
        values = np.full(len(lot), USUAL.get(name), float)
        values[np.asarray(lists.is_valid())[lot]] = lists.flatten().to_numpy(zero_copy_only=False)
        return values

    factor = flat("weight") * lots["acceleration"].to_numpy()[lot]
    entry, time = flat("start") * factor, flat("time") * factor
    good, rows = np.fmax(np.fmin(flat("last_good") * factor, time), entry), time > entry
    columns = lot, entry, good, time, flat("failed") > 0, flat("count"), np.zeros(len(lot))
    return Ages(*(column[rows] for column in columns))
