"""The result of an audit, whether it has just run or was opened again from its folder."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .base.errors import LotgateError
from .base.text import plural, visible

if TYPE_CHECKING:
    import pandas as pd

    from .report.model import Report
    from .report.stored import StoredReport

    Location = str | PathLike[str]

_SHOWN = ["lot", "verdict", "disposition", "failures", "total_life", "due", "reason"]
_MOST_SHOWN = 30


def _frame(table: Any) -> pd.DataFrame:
    from .base.tables.frames import to_frame

    return to_frame(table).copy()


class AuditResult:
    """The decisions, groups and findings of one audit. Changing its DataFrames does not change what `write` writes."""

    def __init__(self, report: Report | StoredReport) -> None:
        self._report = report

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row a lot, sorted by lot."""
        return _frame(self._report.decisions)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """One row a group of lots: its pooled life and limits, whether its lots are alike, and its trend."""
        return _frame(self._report.group_table)

    @cached_property
    def findings(self) -> pd.DataFrame:
        return _frame(self._report.findings)

    @cached_property
    def changes(self) -> pd.DataFrame:
        """The changes of disposition in the ledger that no earlier run has told, the gravest first."""
        from .report.past import changes_of

        return _frame(changes_of(self._report.snapshot))

    @property
    def passed(self) -> bool:
        """Whether nothing in `fail_on` occurred."""
        return not self._report.record["failed_on"]

    def explain(self, lot: str) -> str:
        """One lot's decision, step by step, as `lotgate explain` prints it."""
        from .report.explanation import sections

        parts = sections(self._report, self._report.lot(lot))
        return "\n\n".join("\n".join(map(visible, [title, *lines])) for title, lines in parts.items())

    def __repr__(self) -> str:
        counts = self._report.record["counts"]
        tallies = ", ".join(f"{counts[word]:,} {word}" for word in ("accept", "reject", "continue", "invalid"))
        return (
            f"AuditResult({plural(counts['lots'], 'lot')}: {tallies}; the gate {'passed' if self.passed else 'failed'})"
        )

    def _repr_html_(self) -> str:
        from html import escape

        table = self._report.decisions
        lots = _frame(table.select([name for name in _SHOWN if name in table.column_names]))
        is_settled = lots.disposition != "hold" if "disposition" in lots else lots.verdict == "accept"
        shown = lots.loc[is_settled.sort_values(kind="stable").index[:_MOST_SHOWN]].dropna(axis=1, how="all")
        shown = (
            shown.astype(object)
            .map(lambda cell: f"{cell:,.6g}" if isinstance(cell, float) else visible(str(cell), 200))
            .where(shown.notna(), "")
        )
        more = (
            f"<p>These are {len(shown)} of {len(lots):,} lots. <code>decisions</code> has them all.</p>"
            if len(lots) > len(shown)
            else ""
        )
        heading = escape(repr(self).removeprefix("AuditResult(")[:-1])
        return f"<p><b>{heading}.</b></p>{shown.to_html(index=False, justify='left', border=0)}{more}"

    def write(self, dir: Location, *, keep_inputs: bool = False) -> Path:
        """Write the report folder, whole or not at all.

        Parameters
        ----------
        dir : path
            A new or empty folder, or an earlier report.
        keep_inputs : bool
            Copy the files that were read into the report. Tables and queries are always copied.

        Returns
        -------
        Path
            The folder.

        Examples
        --------
        >>> import tempfile
        >>> from lotgate import audit
        >>> import pandas as pd
        >>> log = pd.DataFrame({"lot": "A", "time": [120, 500], "status": ["failed", "survived"], "count": [1, 9]})
        >>> plan = {"kind": "time_terminated", "n": 10, "r": 3, "stop_time": 500}
        >>> with tempfile.TemporaryDirectory() as scratch:
        ...     folder = audit(log, {"plans": {"burn-in": plan}}).write(Path(scratch, "report"))
        ...     (folder / "report.html").exists()
        True
        """
        from .report.formats import write_report
        from .report.model import Report

        if not isinstance(dir, str | PathLike):
            raise LotgateError("write() takes the path of a folder.")
        if not isinstance(self._report, Report):
            self._report.copy_to(Path(dir))
            return Path(dir)
        write_report(replace(self._report, keeps_files=keep_inputs), Path(dir))
        return Path(dir)


def load(dir: Location) -> AuditResult:
    """Open a report folder again.

    Parameters
    ----------
    dir : path
        A folder that any release of lotgate wrote. An early one lacks the later columns.

    Raises
    ------
    LotgateError
        If it is no report, or its tables were changed after the audit.
    """
    from .report.stored import StoredReport

    report = StoredReport(Path(dir))
    if edited := [name for name in report.edits() if name.endswith((".parquet", ".json"))]:
        raise LotgateError(f"in {dir}, {', '.join(edited)} changed after the audit. Run `lotgate verify`.")
    _ = report.decisions  # Read now, since the next audit replaces the folder.
    return AuditResult(report)
