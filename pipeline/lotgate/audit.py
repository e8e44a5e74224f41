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
    from .lots.inputs import Inputs
    from .report.model import Report

    Location = str | PathLike[str]


def audit(
    logs: Location | Iterable[Location] | pd.DataFrame,
    config: Location | Mapping[str, Any],
    lots: Location | pd.DataFrame | None = None,
    *,
    scheduler: str | None = None,
) -> AuditResult:
    """Decide every lot in the logs.

    Parameters
    ----------
    logs : path, list of paths or DataFrame
        Files, folders, globs or URLs.
    config : path or dict
        The TOML config, or the table that it would give.
    lots : path or DataFrame, optional
        Each lot's plan, units, recorded verdict, group, date and conditions.
    scheduler : str, optional
        ``"local"`` or the address of a Dask scheduler, for logs larger than memory.

    Returns
    -------
    AuditResult
        A bad row makes its lot invalid, and raises nothing.

    Raises
    ------
    LotgateError
        If the job cannot run. The message names the cause and the remedy.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"lot": "A", "time": [120, 500], "status": ["failed", "survived"], "count": [1, 9]})
    >>> plan = {"kind": "time_terminated", "n": 10, "r": 3, "stop_time": 500}
    >>> audit(log, {"plans": {"burn-in": plan}}).decisions.verdict.tolist()
    ['accept']
    """
    from .config import load_config
    from .lots.inputs import gather

    checked = load_config(config)
    return AuditResult(run(gather(logs, lots, checked), checked, scheduler))


def run(
    inputs: Inputs, config: Config, scheduler: str | None = None, say: Callable[[str], None] = lambda _: None
) -> Report:
    """`say` is told of each stage as it begins."""
    from .decisions.share import decide_share
    from .decisions.whole_run import join_shares
    from .lots.inputs import read_inputs
    from .report.model import build_report

    if scheduler is None:
        rows, listed, manifest = read_inputs(inputs, config.input, say)
        say("Deciding")
        parts = [decide_share(rows, listed, manifest.files, config)]
        del rows
    else:
        from .cluster import decide_on_cluster

        parts, manifest = decide_on_cluster(inputs, config, scheduler, say)
    lots, groups, findings = join_shares(parts, manifest, config)
    return build_report(lots, groups, findings, manifest, config)


class AuditResult:
    """The decisions, groups and findings of one audit."""

    def __init__(self, report: Report) -> None:
        self._report = report

    @cached_property
    def decisions(self) -> pd.DataFrame:
        """One row a lot, sorted by lot. Changing this copy does not change what `write` writes."""
        from .tables.frames import to_frame

        return to_frame(self._report.decisions).copy()

    @cached_property
    def groups(self) -> pd.DataFrame:
        """One row a group of lots: its pooled life and limits, whether its lots are alike, and its trend."""
        from .tables.frames import to_frame

        return to_frame(self._report.groups.table).copy()

    @cached_property
    def findings(self) -> pd.DataFrame:
        from .tables.frames import to_frame

        return to_frame(self._report.findings).copy()

    def write(self, dir: Location) -> Path:
        """Write the report folder, whole or not at all.

        Parameters
        ----------
        dir : path
            A new or empty folder, or an earlier report.

        Returns
        -------
        Path
            The folder.

        Examples
        --------
        >>> import tempfile
        >>> import pandas as pd
        >>> log = pd.DataFrame({"lot": "A", "time": [120, 500], "status": ["failed", "survived"], "count": [1, 9]})
        >>> plan = {"kind": "time_terminated", "n": 10, "r": 3, "stop_time": 500}
        >>> with tempfile.TemporaryDirectory() as scratch:
        ...     folder = audit(log, {"plans": {"burn-in": plan}}).write(Path(scratch, "report"))
        ...     (folder / "report.html").exists()
        True
        """
        from .report.formats import write_report

        if not isinstance(dir, str | PathLike):
            raise LotgateError("write() takes the path of a folder.")
        write_report(self._report, Path(dir))
        return Path(dir)
