"""The whole job: read, validate, assign, decide, limit, report.

The stages are imported on use, so that `import lotgate` and `lotgate --help` stay quick.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from datetime import date, datetime
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from .base.errors import LotgateError
from .base.text import parse_moment
from .result import AuditResult

if TYPE_CHECKING:
    import pandas as pd

    from .config.loading import Config
    from .ingest.inputs import Inputs
    from .job import Job
    from .plans.planning import Plan
    from .report.model import Report

    Location = str | PathLike[str]


def audit(
    logs: Location | pd.DataFrame | Iterable[Location | pd.DataFrame],
    config: Location | Mapping[str, Any] | Plan,
    lots: Location | pd.DataFrame | None = None,
    *,
    scheduler: str | None = None,
    ledger: Location | None = None,
    as_of: datetime | date | str | None = None,
) -> AuditResult:
    """Decide every lot in the logs.

    Parameters
    ----------
    logs : path or table, or a list of them
        Files, folders, globs, URLs or ``"sql:NAME"``. A table is a DataFrame, or anything with ``__arrow_c_stream__``.
    config : path, dict or Plan
        The TOML config, or the table that it would give. A `Plan` may stand for any plan in it, or for all of it.
    lots : path or DataFrame, optional
        Each lot's plan, units, recorded verdict, group, date and conditions.
    scheduler : str, optional
        ``"local"`` or the address of a Dask scheduler, for logs larger than memory.
    ledger : path or URL, optional
        Where the past is kept. It overrides the config's ``[ledger]``.
    as_of : datetime or str, optional
        The time for which the run stands, such as a scheduler's logical date.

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
    from .config.loading import load_config
    from .ingest.inputs import gather
    from .job import Job

    checked = load_config(config)
    job = Job(checked, as_of=parse_moment(as_of))
    place = ledger_of(ledger, checked)
    with auditing(gather(logs, lots, checked, ledger=place), job, scheduler, place) as (report, commit):
        commit()
    return AuditResult(report)


def ledger_of(given: Location | None, config: Config) -> str | None:
    from .base.database import named_url

    if given is not None and not (isinstance(given, str | PathLike) and fspath(given)):
        raise LotgateError("the ledger must be a path or a URL, and this one is blank or neither.")
    return (
        named_url(config.keys.ledger.url, config.keys.ledger.url_env, "[ledger]", config.path)
        if given is None
        else fspath(given)
    )


def auditing(
    inputs: Inputs,
    job: Job,
    scheduler: str | None,
    ledger: str | None,
    say: Callable[[str], None] = lambda _: None,
) -> AbstractContextManager[tuple[Report, Callable[[], None]]]:
    """Gives the report, and the function that commits what the ledger has learnt from it."""
    if ledger is None:
        return nullcontext((run(inputs, job, scheduler, say), lambda: None))
    from .ledger.night import remembered

    return remembered(ledger, job, lambda recalled: run(inputs, recalled, scheduler, say))


def run(inputs: Inputs, job: Job, scheduler: str | None = None, say: Callable[[str], None] = lambda _: None) -> Report:
    """`say` is told of each stage as it begins."""
    from .decide.partition import decide_partition
    from .decide.whole_run import join_partitions
    from .ingest.inputs import read_inputs
    from .report.model import build_report

    if scheduler is None:
        rows, listed, manifest = read_inputs(inputs, job.config.input, say)
        say("Deciding")
        parts = [decide_partition(rows, listed, manifest.files, job)]
        del rows
    else:
        from .decide.cluster import decide_on_cluster

        parts, manifest = decide_on_cluster(inputs, job, scheduler, say)
    lots, groups, findings = join_partitions(parts, manifest, job)
    pieces = [*inputs.logs, *([inputs.lots] if inputs.lots else [])]
    return replace(build_report(lots, groups, findings, manifest, job), pieces=pieces)
