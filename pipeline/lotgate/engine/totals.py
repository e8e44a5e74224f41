"""Each lot's units, failures and total life over its whole log, with no plan applied. `lotgate check` shows them."""

import numpy as np
import pyarrow as pa

from ..config import Config
from ..findings import Findings
from ..ingest.manifest import Manifest
from .assign import assign_plans
from .batches import as_table
from .conclude import check_any_lots
from .layouts import lay_out
from .roster import enrol


def totals(table: pa.Table, listed: pa.Table | None, manifest: Manifest, config: Config) -> tuple[pa.Table, Findings]:
    """`least_life` is below `total_life` where inspections leave failure times open. An invalid lot has no totals."""
    roster, ledger = enrol(table, listed, manifest.files, config.input.merge_lots)
    rows, facts = lay_out(table, roster, assign_plans(table, roster, config, ledger), config, ledger)
    size, sockets = len(roster.names), facts.sockets[rows.lot]
    weight, start = rows.count * ~(sockets & rows.failed), rows.start * ~sockets
    sums = {
        "units": facts.units,
        "failures": rows.failures(size),
        "total_life": rows.total(weight * (rows.time - start), size),
        "least_life": rows.total(weight * (np.fmin(rows.time, rows.last_good) - start), size),
    }
    lots = as_table({"lot": roster.names} | {name: np.where(ledger.invalid, np.nan, s) for name, s in sums.items()})
    manifest.findings.merge(ledger.findings)
    check_any_lots(size, manifest.findings)
    return lots.set_column(2, "failures", lots["failures"].cast(pa.int64())), manifest.findings
