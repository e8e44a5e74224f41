"""What deciding gives for a whole run, before the ledger has its word."""

from dataclasses import dataclass

import pyarrow as pa

from ..base.findings import Findings
from ..ingest.manifest import Manifest
from .groups import Groups


@dataclass(frozen=True)
class Decisions:
    lots: pa.Table
    """A row for each lot, sorted by name: its verdict, its figures and its evidence."""
    groups: Groups
    findings: Findings
    manifest: Manifest
