"""What a rule states about itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import pyarrow as pa

from ...base.findings import WarningCode
from ...base.findings.doubt import Doubt
from ...config.input_keys import InputKeys
from ...ingest.columns.mapped_sheet import MappedSheet
from ...stats.arrays import Array
from .unused_column import UnusedColumn
from .views import AtLots, AtRows, Evidence, FileView, InFile, LotsView, RunView, VerdictView

Kept = Mapping[str, Array | pa.Array]
"""Under each header, a value for each row of a file."""


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A rule has a function for each scope that it works in. It changes nothing that it is shown."""

    id: str
    """Reports store it, and so does the ledger for the review `clear`. So it never changes."""
    code: WarningCode
    looks_for: str
    """The manual's words."""
    under_strict: bool
    """Whether it runs under a strict format too. It should, unless the format answers its question."""
    yields_to: tuple[str, ...] = ()
    """The ids of rules that put the same question better. It is silent on the rows, or lots, that they doubt."""

    in_column: Callable[[UnusedColumn], Iterable[Evidence]] | None = None
    """Looks at one unused column of a file."""
    in_file: Callable[[FileView], Iterable[Evidence]] | None = None
    """Looks at a file's typed columns."""
    keeps: Callable[[FileView], Kept] | None = None
    """Picks values that travel with a log's rows, for `in_lots` or `in_verdicts` to find with `LotsView.kept`."""
    keeps_of_lots_file: Callable[[MappedSheet], Kept] | None = None
    """Does the same for the lots file."""
    in_run: Callable[[RunView], Iterable[InFile]] | None = None
    """Looks at the summaries of all the files."""
    in_lots: Callable[[LotsView], Iterable[AtRows | AtLots]] | None = None
    """Looks at whole lots."""
    in_verdicts: Callable[[VerdictView], Iterable[AtRows | AtLots]] | None = None
    """Looks at whole lots, once they are decided."""

    def sign(self, doubt: Doubt, keys: InputKeys) -> Doubt:
        """Return the doubt with this rule's id and code, and with the config's table in which to answer it."""
        return replace(doubt, rule=self.id, code=self.code, section=doubt.section or keys.section)
