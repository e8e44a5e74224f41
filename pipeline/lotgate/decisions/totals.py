"""Each lot's units, failures and total life over its whole log, with no plan applied. `lotgate check` shows them."""

import numpy as np
import pyarrow as pa

from .. import doubts
from ..config import Config
from ..engine.scheduling import as_table
from ..findings import Findings
from ..lots.assembly import assemble
from ..lots.manifest import Manifest
from .whole_run import check_any_lots


def totals(table: pa.Table, listed: pa.Table | None, manifest: Manifest, config: Config) -> tuple[pa.Table, Findings]:
    """`least_life` is below `total_life` where inspections leave failure times open. An invalid lot has no totals."""
    lots = assemble(table, listed, manifest.files, config)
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
    by_lot.hold_back(np.ones(size, bool))  # With no verdict to go by, any lot may be one that would be accepted.
    manifest.findings.merge(by_lot.found)
    check_any_lots(size, manifest.findings)
    return each.set_column(2, "failures", each["failures"].cast(pa.int64())), manifest.findings
