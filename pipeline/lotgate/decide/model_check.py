"""Warn of the lots whose failure times contradict their plan's shape, after a cut over the whole run."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.findings import Findings, WarningCode
from ..base.findings.by_lot import LotFindings
from ..base.numerals import p_values
from ..config.loading import Config
from ..ingest.file_index import Files
from ..stats.arrays import Array
from ..stats.trend import discoveries

FALSE_WARNING_RATE = 0.05


def warn(lots: pa.Table, config: Config, files: Files) -> tuple[Findings, Array]:
    """The warnings and their lots: those that pass the cut over the whole run, unless their plan allows for it."""
    p, wears = lots["exponential_p"].to_numpy(), lots["wears_out"].fill_null(False).to_numpy()
    chosen = np.flatnonzero(discoveries(p, FALSE_WARNING_RATE))
    lots, p, wears = lots.select(["lot", "plan_key", "home"]).take(chosen), p[chosen], wears[chosen]
    plan = pc.index_in(lots["plan_key"], pa.array(list(config.plans))).to_numpy()
    by_lot = LotFindings(lots["lot"].combine_chunks(), files.names, lots["home"].to_numpy())
    exponential = config.per_lot(plan, lambda one: one.assumes_exponential, False)
    weibull = config.per_lot(plan, lambda one: one.scale.shape != 1, False)
    shape = config.per_lot(plan, lambda one: one.constants.get("shape", one.limits.shape), "")
    for which, trend, better, contrary, change in (
        (wears, "rises with age (wear-out)", "ifr", ["dfr", "dfra"], "higher"),
        (~wears, "falls with age (early failures)", "dfr", ["ifr", "ifra", "log_concave"], "lower"),
    ):
        which = which & (exponential | np.isin(shape, contrary))
        values = {
            "p": p_values(p),
            "trend": trend,
            "better": better,
            "change": change,
        }
        template = 'The failure rate is not constant: it {trend}, p = {p}. Use shape = "{better}".'
        by_lot.warn(WarningCode.NOT_EXPONENTIAL, which & ~weibull, template, **values)
        template = (
            'The failures suggest a {change} weibull_shape, p = {p}. Correct it, or replace it by shape = "{better}".'
        )
        by_lot.warn(WarningCode.NOT_EXPONENTIAL, which & weibull, template, **values)
    return by_lot.found, chosen[by_lot.warned]
