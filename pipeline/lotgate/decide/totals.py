"""Each lot's units, failures and total life over its whole log, with no plan applied. `lotgate check` shows them."""

import numpy as np
import pyarrow as pa

from ..base.findings import Findings
from ..ingest.manifest import Manifest
from ..validate import doubts
from ..validate.lots.assembly import Lots
from .engine.results import as_table
from .whole_run import check_any_lots


def totals(lots: Lots, manifest: Manifest) -> tuple[pa.Table, Findings]:
    """`least_life` is below `total_life` where inspections leave failure times open. An invalid lot has no totals."""
    size, spans, by_lot = lots.context.size, lots.spans, lots.context.by_lot
    sums = {
        "units": lots.facts.units,
        "failures": spans.failures(size),
        "total_life": spans.total(spans.lives(earliest=False), size),
        "least_life": np.maximum(spans.total(spans.lives(earliest=True), size), 0),
    }
    each = as_table(
        {"lot": lots.roster.names} | {name: np.where(by_lot.invalid, np.nan, s) for name, s in sums.items()}
    )
    doubts.in_lots(lots.view, manifest.files.doubts)
    by_lot.hold_back(None)
    manifest.findings.merge(by_lot.found)
    check_any_lots(size, manifest.findings)
    return each.set_column(2, "failures", each["failures"].cast(pa.int64())), manifest.findings
