"""The whole job: read, validate, assign, decide, limit, report.

The stages are imported on use, so that `import lotgate` and `lotgate --help` stay quick.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import LotgateError

if TYPE_CHECKING:
    import pandas as pd

    from .config import Config
    from .ingest.intake import Inputs
    from .report.model import Report

    Location = str | PathLike[str]


def audit(
    logs: Location | Iterable[Location] | pd.DataFrame,
    config: Location | Mapping[str, Any],
    lots: Location | pd.DataFrame | None = None,
    *,
    scheduler: str | None = None,
) -> AuditResult:
    """Decide every lot in the logs. Raises `LotgateError` if the job cannot run.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"lot": "A", "time": [120, 500], "status": ["failed", "survived"], "count": [1, 9]})
    >>> plan = {"kind": "time_terminated", "n": 10, "r": 3, "stop_time": 500}
    >>> audit(log, {"plans": {"burn-in": plan}}).decisions.verdict.tolist()
    ['accept']
    """
    from .config import load_config
    from .ingest.intake import gather

    checked = load_config(config)
    return AuditResult(run(gather(logs, lots, checked), checked, scheduler))


def run(
    inputs: Inputs, config: Config, scheduler: str | None = None, say: Callable[[str], None] = lambda _: None
) -> Report:
    """`say` is told of each stage as it begins."""
    from .engine.conclude import conclude
    from .engine.judge import judge
    from .ingest.intake import read_inputs
    from .report.model import build_report

    if scheduler is None:
        rows, listed, manifest = read_inputs(inputs, config.input, say)
        say("Deciding")
        parts = [judge(rows, listed, manifest.files, config)]
        del rows
    else:
        from .cluster import judge_on_cluster

        parts, manifest = judge_on_cluster(inputs, config, scheduler, say)
    lots, findings = conclude(parts, manifest, config)
    return build_report(lots, findings, manifest, config)


class AuditResult:
    """The decisions and findings of one audit."""

    def __init__(self, report: Report) -> None:
        self._report = report

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row a lot, sorted by lot. Changing this copy does not change what `write` writes."""
        from .report.tables import to_frame

        return to_frame(self._report.decisions).copy()

    @cached_property
    def findings(self) -> pd.DataFrame:
        from .report.tables import to_frame

        return to_frame(self._report.findings).copy()

    def write(self, dir: Location) -> Path:
        """Write the report folder, whole or not at all, and return its path."""
        from .report.formats import write_report

        if not isinstance(dir, str | PathLike):
            raise LotgateError("write() takes the path of a folder.")
        write_report(self._report, Path(dir))
        return Path(dir)
