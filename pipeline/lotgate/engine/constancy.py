"""The check that the failure rate is constant (ASTM E2696 §5.2 requires it to be reasonable). It changes no verdict."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..config import Config
from ..findings import Caution, Findings
from ..ingest.manifest import Files
from ..stats.arrays import Array, ratio
from ..stats.trend import discoveries, uniform_sum_p
from .ledger import Ledger
from .soundness import per_lot
from .timeline import Timeline

FEWEST_FAILURES = 5
FALSE_WARNING_RATE = 0.05


def check(history: Timeline) -> tuple[Array, Array]:
    """Each lot's p-value, and whether it leans toward wear-out.

    At a constant rate, the total lives at the first k - 1 failures are uniform below that at the k-th.
    """
    lots = history.lots
    k = history.failures[lots.last]
    total = ratio(lots.sum(history.failed * history.life), lots.max(history.life * (history.failed > 0))) - 1
    tested = (k >= FEWEST_FAILURES) & ~np.isnan(total)
    p = np.full(len(k), np.nan)
    p[tested] = uniform_sum_p(total[tested], k[tested] - 1)
    return p, 2 * total > k - 1


def warn(lots: pa.Table, config: Config, files: Files) -> tuple[Findings, Array]:
    """The warnings and their lots: those that pass the cut over the whole run, unless their plan allows for it."""
    p, wears = lots["exponential_p"].to_numpy(), lots["wears_out"].fill_null(False).to_numpy()
    chosen = np.flatnonzero(discoveries(p, FALSE_WARNING_RATE))
    lots, p, wears = lots.select(["lot", "plan", "home"]).take(chosen), p[chosen], wears[chosen]
    plan = pc.index_in(lots["plan"], pa.array(list(config.plans))).to_numpy()
    ledger = Ledger(lots["lot"].combine_chunks(), files.names, lots["home"].to_numpy())
    exponential = per_lot(config, plan, lambda one: one.assumes_exponential, False)
    weibull = per_lot(config, plan, lambda one: one.scale.shape != 1, False)
    shape = per_lot(config, plan, lambda one: one.constants.get("shape", one.limits["shape"]), "")
    for which, trend, better, contrary, change in (
        (wears, "rises with age (wear-out)", "ifr", ["dfr", "dfra"], "higher"),
        (~wears, "falls with age (early failures)", "dfr", ["ifr", "ifra", "log_concave"], "lower"),
    ):
        which = which & (exponential | np.isin(shape, contrary))
        values = {
            "p": pa.array(np.char.mod("%.2g", p), pa.string()),
            "trend": trend,
            "better": better,
            "change": change,
        }
        template = 'The failure rate is not constant: it {trend}, p = {p}. Use shape = "{better}".'
        ledger.warn(Caution.NOT_EXPONENTIAL, which & ~weibull, template, **values)
        template = 'The failures suggest a {change} weibull_shape, p = {p}. Correct it, or use shape = "{better}".'
        ledger.warn(Caution.NOT_EXPONENTIAL, which & weibull, template, **values)
    return ledger.findings, chosen[ledger.warned]
