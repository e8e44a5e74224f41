"""Check a report's hashes, find its inputs and check theirs, then compute it again and compare."""

import os
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

from ...base import report_files
from ...base.errors import LotgateError
from ...base.findings import Findings
from ...base.text import parse_moment, plural
from ...config.input_keys import InputKeys
from ...config.loading import load_config
from ...ingest.files.pieces import Piece
from ...ingest.files.remote import is_url
from ...ingest.files.search import NoLogs, find_logs
from ...ingest.files.sources import Source
from ...ingest.inputs import Inputs
from ...job import Job
from ...ledger.session import NoLedger, Replay, Session
from ...plans.constants import Constants
from .. import kept
from ..model import Report
from ..record import DamagedRecord
from ..stored import StoredReport
from .comparison import compare, name_corrections, with_corrected_forecast

_MOST_NAMED = 20
Audit = Callable[[Inputs, Job, Session, str | None], Report]
"""Runs an audit, on the scheduler that the last argument names."""


@dataclass
class Verification:
    problems: list[tuple[str, str]] = field(default_factory=list)
    """Each is an `edited report`, a `changed input`, a `missing input` or a `different result`, with its detail."""
    notes: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.problems

    def __bool__(self) -> bool:
        return self.passed


def verify(folder: Path, moved_to: list[Path], scheduler: str | None, audit: Audit) -> Verification:
    """`moved_to` are files or folders in which to look for the inputs first."""
    with kept.Scratch() as scratch:
        return _verify(folder, moved_to, scheduler, audit, scratch)


def _verify(
    folder: Path, moved_to: list[Path], scheduler: str | None, audit: Audit, scratch: kept.Scratch
) -> Verification:
    result = Verification()
    try:
        report = StoredReport(folder)
    except DamagedRecord as error:
        result.problems.append(("edited report", str(error)))
        return result
    record, finder = report.record, _Finder(folder, moved_to)
    result.problems += [("edited report", f"{name} is {state}.") for name, state in report.edits().items()]
    sources = [_input(entry, finder, folder, scratch, result) for entry in record["inputs"]]
    if (file := record["config_file"]) and not record.get("keeps_files"):
        if finder.locate(file):
            finder.check(file, result)
        else:
            result.notes.append(f"The config {file['path']} is gone. The copy in {report_files.RECORD} was used.")
    result.notes += _unread(moved_to, [one.source.location for one in sources if one], record)
    if None in sources:
        result.notes.append("The result was not computed again, since that needs every input as it was.")
        return result
    pieces = defaultdict(list)
    for entry, source in zip(record["inputs"], sources, strict=True):
        assert source is not None
        pieces[entry["role"]].append(source)
    try:
        stored = report.table(report_files.DECISIONS)
    except LotgateError as error:
        if not result.problems:
            raise
        result.notes.append(f"The result was not computed again: {error}")
        return result
    try:
        inputs = Inputs(
            pieces["log"],
            next(iter(pieces["lots"]), None),
            record.get("passed_over", []),
            unread_logs=record.get("unread_logs", []),
        )
        ledger = Replay(report.snapshot, record["plans"]) if report.snapshot else NoLedger()
        again = audit(inputs, job_as_stored(record), ledger, scheduler)
    except LotgateError as error:
        if scheduler:
            raise
        result.problems.append(("different result", f"the audit no longer runs: {error}"))
        return result
    differences = compare(with_corrected_forecast(record, stored, again.decisions), again.decisions)
    if not differences and not result.problems and report_files.GROUPS in record["outputs"]:
        differences = compare(report.table(report_files.GROUPS), again.groups.table, "group")
    if differences and any(kind == "edited report" for kind, _ in result.problems):
        result.notes += [f"Against the inputs: {difference}" for difference in differences]
    elif differences:
        result.problems += [("different result", difference) for difference in differences]
        result.notes += name_corrections(record, stored, again)
        then, now = record["versions"], again.record["versions"]
        result.notes += [
            f"{name} was {then[name]}, and is {now[name]}." for name in now if then.get(name, now[name]) != now[name]
        ]
    else:
        lots_agree = "the one lot agrees" if len(stored) == 1 else f"all {len(stored):,} lots agree"
        result.notes.append(f"Computed again from {plural(len(sources), 'input')}: {lots_agree}.")
        if compare(stored, again.decisions):
            result.notes += [
                "Only the forecast differs, and no verdict rests on it.",
                *name_corrections(record, stored, again),
            ]
    return result


def _input(
    entry: dict[str, Any], finder: "_Finder", folder: Path, scratch: kept.Scratch, result: Verification
) -> Piece | None:
    if not entry.get("kept"):
        return Piece(source) if (source := finder.check(entry, result)) else None
    if (piece := kept.restore(folder, entry, scratch)) is None:
        result.problems.append(("missing input", f"{report_files.INPUTS} no longer has {entry['path']} as it was."))
    return piece


def job_as_stored(record: dict[str, Any]) -> Job:
    """With each plan that a search found as it was stored."""
    plans = {
        name: table | Constants(**record["plans"].get(name, {})).found_table()
        for name, table in record["config"].get("plans", {}).items()
    }
    return Job(
        load_config(record["config"] | {"plans": plans}),
        now=datetime.fromisoformat(record["time"]),
        as_of=parse_moment(record.get("as_of")),
    )


def _unread(moved_to: list[Path], read: list[str], record: dict[str, Any]) -> list[str]:
    """A report that verifies may still have missed a log."""
    keys, known = InputKeys.model_validate(record["config"].get("input", {})), set(map(os.path.realpath, read))
    names = []
    for place in moved_to:
        with suppress(NoLogs):
            logs, _ = find_logs([str(place)], [], keys, Findings())
            names += [log.name for log in logs if os.path.realpath(log.location) not in known]
    more = [f"Nor did it read {len(names) - _MOST_NAMED:,} more."] if len(names) > _MOST_NAMED else []
    return [
        f"The report never read {name}. If it is a log, audit again with it." for name in names[:_MOST_NAMED]
    ] + more


def _endings(path: PurePath) -> list[tuple[str, ...]]:
    """Longest first."""
    return [path.parts[first:] for first in range(len(path.parts))]


class _Finder:
    def __init__(self, folder: Path, moved_to: list[Path]) -> None:
        self._folder, self._moved_to = folder, moved_to
        for place in moved_to:
            if not place.exists():
                raise LotgateError(f"{place}: no such file or folder. Check --logs.")

    @cached_property
    def _by_ending(self) -> dict[tuple[str, ...], list[Path]]:
        """The files in the new places, under each ending of their paths: thousands of partitions may share a name."""
        found = defaultdict(list)
        for place in self._moved_to:
            for path in filter(Path.is_file, sorted(place.rglob("*")) if place.is_dir() else [place]):
                for ending in _endings(path.absolute()):
                    found[ending].append(path)
        return found

    def locate(self, entry: dict[str, Any]) -> str | None:
        """In a given new place; else where it was, seen from the report; else where it was."""
        if entry["location"] is None:
            return None
        endings = _endings(PureWindowsPath(entry["location"]))  # This splits at either slash.
        if best := next(filter(None, map(self._by_ending.get, endings)), None):
            return str(next((one for one in best[1:] if Source.at(str(one)).sha256() == entry["sha256"]), best[0]))
        if self._moved_to and entry.get("role") == "log":
            return None
        if is_url(entry["location"]):
            return entry["location"]
        beside = [self._folder.resolve() / entry["relative"]] if entry.get("relative") else []
        return next((str(path) for path in (*beside, Path(entry["location"])) if path.is_file()), None)

    def check(self, entry: dict[str, Any], result: Verification) -> Source | None:
        """The input, if it is there and unchanged. It keeps its old name and folders, which may name its lot."""
        location = self.locate(entry)
        is_from_windows = "\\" in (entry["location"] or "") and not entry["location"].startswith("/")
        source = Source(
            entry["path"].replace("\\", "/") if is_from_windows else entry["path"],
            Source.at(location).location if location else "",
            entry.get("partition", {}),
            entry.get("in_table", False),
        )
        try:
            digest = source.sha256() if location else None
        except OSError:
            digest = None
        if digest is None:
            why = "was not a file" if entry["location"] is None else "is not there. If it has moved, give --logs"
            result.problems.append(("missing input", f"{entry['path']} {why}."))
        elif digest != entry.get("sha256"):
            result.problems.append(("changed input", f"{entry['path']} is not as it was, at {source.public_location}."))
        return source if digest and digest == entry.get("sha256") else None
