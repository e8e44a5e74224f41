"""Warn of the lots whose failure times contradict their plan's shape, after a cut over the whole run."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Findings, WarningCode
from ..base.findings.by_lot import LotFindings
from ..base.numerals import p_values
from ..base.tables.cells import mask
from ..config.loading import Config
from ..ingest.file_index import Files
from ..stats.arrays import Array
from ..stats.trend import discoveries

FALSE_WARNING_RATE = 0.05


class _Departure(NamedTuple):
    """A way in which a failure rate may fail to be constant, in the words of its warning."""

    wears_out: bool
    trend: str
    better_shape: str
    weibull_change: str
    contradicted_shapes: list[str]


_DEPARTURES = (
    _Departure(True, "rises with age (wear-out)", "ifr", "higher", ["dfr", "dfra"]),
    _Departure(False, "falls with age (early failures)", "dfr", "lower", ["ifr", "ifra", "log_concave"]),
)


def warn(lots: pa.Table, config: Config, files: Files, findings: Findings) -> Array:
    """Warn of the lots that pass the cut, unless their plan allows for it. Return whether each lot was warned."""
    chosen = np.flatnonzero(discoveries(lots["exponential_p"].to_numpy(), FALSE_WARNING_RATE))
    suspects = lots.select(["lot", "plan_key", "home", "exponential_p", "wears_out"]).take(chosen)
    p = p_values(suspects["exponential_p"].to_numpy())
    plan_index = pc.index_in(suspects["plan_key"], pa.array(list(config.plans))).to_numpy()
    is_exponential = config.per_lot(plan_index, lambda plan: plan.assumes_exponential, False)
    is_weibull = config.per_lot(plan_index, lambda plan: plan.scale.shape != 1, False)
    shape = config.per_lot(plan_index, lambda plan: plan.constants.get("shape", plan.limits.shape), "")

    by_lot = LotFindings(suspects["lot"].combine_chunks(), files.names, suspects["home"].to_numpy())
    for departure in _DEPARTURES:
        departs = mask(suspects["wears_out"]) == departure.wears_out
        contradicts = departs & (is_exponential | np.isin(shape, departure.contradicted_shapes))
        by_lot.warn(
            WarningCode.NOT_EXPONENTIAL,
            contradicts & ~is_weibull,
            'The failure rate is not constant: it {trend}, p = {p}. Use shape = "{better}".',
            p=p,
            trend=departure.trend,
            better=departure.better_shape,
        )
        by_lot.warn(
            WarningCode.NOT_EXPONENTIAL,
            contradicts & is_weibull,
            'The failures suggest a {change} weibull_shape, p = {p}. Correct it, or replace it by shape = "{better}".',
            p=p,
            change=departure.weibull_change,
            better=departure.better_shape,
        )
    findings.merge(by_lot.found)
    is_warned = np.zeros(len(lots), bool)
    is_warned[chosen] = by_lot.warned
    return is_warned
