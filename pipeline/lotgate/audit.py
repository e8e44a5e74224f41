"""The whole job: ingest, validate, decide, remember, report.

The stages are imported on use, so that `import lotgate` and `lotgate --help` stay quick.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from .base.errors import LotgateError
from .base.text import parse_moment
from .result import AuditResult

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from .config.loading import Config
    from .decide.decisions import Decisions
    from .decide.partition import Partition
    from .ingest.file_index import Files
    from .ingest.inputs import Inputs
    from .job import Job
    from .ledger.access import Access
    from .ledger.session import Session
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
    dry_run: bool = False,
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
    dry_run : bool
        Read the ledger and show what would change, but write nothing to it.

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
    from .ledger.access import Access

    job = Job(load_config(config), as_of=parse_moment(as_of))
    place = ledger_of(ledger, job.config)
    if dry_run and place is None:
        raise LotgateError("a dry run shows what would change in a ledger, and none is named. Name one.")
    inputs = gather(logs, lots, job.config, ledger=place)
    with session_with(Access(place, is_dry_run=dry_run) if place else None) as session:
        return AuditResult(run(inputs, job, session, scheduler))


def ledger_of(given: Location | None, config: Config) -> str | None:
    from .base.database import ledger_url

    if given is not None and not (isinstance(given, str | PathLike) and fspath(given)):
        raise LotgateError("the ledger must be a path or a URL, and this one is blank or neither.")
    keys = config.keys.ledger
    return ledger_url(keys.url, keys.url_env, config.path) if given is None else fspath(given)


def session_with(ledger: Access | None) -> AbstractContextManager[Session]:
    if ledger is None:
        from .ledger.session import NoLedger

        return nullcontext(NoLedger())
    from .ledger.night import open_night

    return open_night(ledger)


def _say_nothing(stage: str) -> None:
    """The library shows no progress."""


def _only_commit(report: Report, commit: Callable[[], None]) -> None:
    commit()


def run(
    inputs: Inputs,
    job: Job,
    ledger: Session,
    scheduler: str | None = None,
    say: Callable[[str], None] = _say_nothing,
    publish: Callable[[Report, Callable[[], None]], None] = _only_commit,
) -> Report:
    """Run the whole job.

    `say` is told of each stage as it begins. `publish` writes the report, and calls its second argument to commit the
    ledger just before the report takes its place.
    """
    from .report.model import build_report
    from .report.past import with_ledger

    # The logs are decided with no lock, so that a review need not wait. If one came meanwhile, they are decided again.
    # So they are if switching gives some lot another level than the one at which it was decided.
    recalled = ledger.recall(job)
    decisions = _decide(inputs, recalled, ledger, scheduler, say)
    is_outdated = ledger.lock()
    while is_outdated or ledger.switch(decisions):
        recalled, is_outdated = ledger.recall(job), False
        decisions = _decide(inputs, recalled, ledger, scheduler, say)
    snapshot = ledger.apply(decisions)

    report = build_report(decisions, recalled.in_unit(decisions.manifest.time_unit))
    report = replace(report, pieces=[*inputs.logs, *([inputs.lots] if inputs.lots else [])])
    if snapshot:
        report = with_ledger(report, snapshot)
    publish(report, ledger.commit)
    ledger.finish()
    return report


def _decide(inputs: Inputs, job: Job, ledger: Session, scheduler: str | None, say: Callable[[str], None]) -> Decisions:
    from .decide.decisions import Decisions
    from .decide.whole_run import join_partitions
    from .formats import formats_of
    from .ingest.inputs import read_inputs
    from .validate.files.whole_input import validate_inputs

    formats = formats_of(job.config.input)
    if scheduler is None:
        valid = validate_inputs(read_inputs(inputs, formats, say))
        say("Deciding")
        partitions, manifest = [_decide_lots(valid.rows, valid.listed, valid.manifest.files, job)], valid.manifest
        del valid  # The rows are most of the run's memory.
    else:
        from .decide.cluster import decide_on_cluster

        partitions, manifest = decide_on_cluster(inputs, formats, partial(_decide_lots, job=job), scheduler, say)
    return Decisions(*join_partitions(partitions, manifest, job, ledger.departed_from), manifest)


def _decide_lots(rows: pa.Table, listed: pa.Table | None, files: Files, job: Job) -> Partition:
    """Decide some whole lots. This needs nothing of any other lot, so a cluster runs it once for each partition."""
    from .decide.holding import hold_doubtful
    from .decide.lot_verdicts import decide
    from .decide.partition import tabulate
    from .validate.lots.assembly import assemble

    lots = assemble(rows, listed, files, job.in_unit(files.time_unit))
    verdicts = decide(lots)
    verdicts = hold_doubtful(verdicts, lots)
    return tabulate(verdicts, lots)
