"""What a run read: the steps that need every file's summary at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..base.findings import Finding, Findings, WarningCode
from ..base.settings import Settings
from ..base.units import hours_in
from ..config.column_keys import PARTICULARS
from ..config.input_keys import InputKeys
from ..stats.arrays import Array
from .columns.bounded import unbounded_time
from .file_format import FileFormat
from .file_index import Files
from .files.file_summary import FileSummary
from .files.problems import Unreadable
from .files.sources import Source, unless_null
from .formats.declared import check_named_columns
from .words.topics import place_in_path


@dataclass(frozen=True)
class InputFile:
    source: Source
    pieces: dict[int, FileSummary]
    """The summary of each piece, in order, by the piece's number."""

    @property
    def summaries(self) -> list[FileSummary]:
        return list(self.pieces.values())

    @property
    def first(self) -> FileSummary:
        return next(iter(self.pieces.values()))

    @property
    def row_offsets(self) -> list[int]:
        """How many of the file's rows come before each piece."""
        return list(accumulate((summary.read for summary in self.summaries[:-1]), initial=0))


class Copy(NamedTuple):
    """A file that has the same bytes as another."""

    name: str
    original: int
    is_in_other_partition: bool


@dataclass(frozen=True)
class Manifest:
    files: Files
    inputs: list[dict[str, Any]]
    """Each input as run.json records it."""
    findings: Findings
    time_unit: str | None
    passed_over: list[str]
    file_summaries: list[FileSummary]
    """That of each log, or of its first piece."""
    copies: list[Copy]
    unread_logs: Sequence[str] = ()
    """Those of `passed_over` that look like logs."""

    @property
    def guessed(self) -> int:
        """The logs that were read with no strict format."""
        return sum(not file_summary.file_format.keys.strict for file_summary in self.file_summaries)

    @property
    def is_unfinished(self) -> bool:
        """Whether some log was read under a strict format that still has the key `unanswered`."""
        return any(one.keys.strict and not one.keys.is_finished for one in self.files.file_formats)

    @property
    def unbounded(self) -> list[str]:
        """The headers of times for which a strict format gives no `max`."""
        return [header for file_format in self.files.file_formats if (header := unbounded_time(file_format))]


def agree(file_summaries: Sequence[FileSummary]) -> dict[str, Any] | None:
    """Return how one file was read, if its pieces all read it alike."""
    how: dict[str, Any] = {}
    for file_summary in file_summaries:
        for key, value in file_summary.read_as().items():
            if how.setdefault(key, value) != value:
                return None
    return how


def build_manifest(
    logs: Sequence[InputFile], lots: InputFile | None, keys: InputKeys, passed_over: list[str], findings: Findings
) -> Manifest:
    """Join what is known of each file. Their findings are added to `findings`."""
    copies = _find_copies(logs)
    entries = [_entry("log", log) for log in logs]
    for number, log in enumerate(logs):
        if number in copies:
            entries[number]["copy_of"] = original = logs[copies[number].original].source.name
            message = f"This file is a byte-for-byte copy of {original}. It counts once."
            findings.note(Finding(WarningCode.DUPLICATE_FILE, message, log.source.name))
        else:
            for summary, offset in zip(log.summaries, log.row_offsets, strict=True):
                findings.merge(summary.findings, offset)
        rows = entries[number]["rows"]
        if rows["read"] == rows["blank"] and not log.first.file_format.keys.failures_only:
            findings.note(Finding(WarningCode.EMPTY_LOG, "This file has a header but no rows.", log.source.name))
    if lots:
        entries.append(_entry("lots", lots))
        findings.merge(lots.first.findings)
    for finding in _on_what_is_unused(logs, entries, keys, passed_over):
        findings.note(finding)

    firsts = [log.first for log in logs]
    names = [log.source.name for log in logs]
    check_named_columns([first.file_format for first in firsts], names, lots.first.file_format if lots else None)
    time_unit = _one_unit(entries) or keys.time_unit
    files = _index(logs, lots, copies, keys, time_unit)
    return Manifest(files, entries, findings, time_unit, passed_over, firsts, list(copies.values()))


def _find_copies(logs: Sequence[InputFile]) -> dict[int, Copy]:
    """Return the logs that repeat an earlier one byte for byte, by their places."""
    originals: dict[object, list[int]] = defaultdict(list)
    copies = {}
    for number, log in enumerate(logs):
        if log.first.file_format.keys.repeats in ("add", "samples") or not any(
            summary.read for summary in log.pieces.values()
        ):
            continue
        facts = log.first.facts
        content = facts.get("unpacked_sha256", facts.get("sha256", number))
        twins = originals[content, log.first.lot_from_path]
        original = next((twin for twin in twins if not _are_apart(log.source, logs[twin].source)), None)
        if original is None:
            twins.append(number)
        else:
            copies[number] = Copy(log.source.name, original, log.source.partition != logs[original].source.partition)
    return copies


def _are_apart(first: Source, second: Source) -> bool:
    """Return whether two files are different records, though their bytes are the same."""
    ovens = {place_in_path(first.name), place_in_path(second.name)}
    return (first.in_table and second.in_table) or (len(ovens) == 2 and all(ovens))


def _on_what_is_unused(
    logs: Sequence[InputFile], entries: list[dict[str, Any]], keys: InputKeys, passed_over: list[str]
) -> Iterator[Finding]:
    """Yield a warning on each file that was not read, and each part of the config that matched nothing."""
    for name in passed_over:
        message = "This file was not read: its ending is not a log's. If it is a log, name it directly."
        yield Finding(WarningCode.SKIPPED_FILE, message, name)
    for place in set(range(len(keys.files))) - {log.first.entry for log in logs}:
        message = f"No log is read under the [[input.files]] entry for {keys.files[place].match!r}. Check its pattern."
        yield Finding(WarningCode.MAPPING_UNUSED, message)
    for role, names in keys.columns.by_role().items():
        if role in PARTICULARS and names and not any(role in entry["read_as"]["columns"] for entry in entries):
            message = f"The config maps {role} to {names[0]!r}, which no input has. Correct input.columns.{role}."
            yield Finding(WarningCode.MAPPING_UNUSED, message, column=names[0])


def _index(
    logs: Sequence[InputFile], lots: InputFile | None, copies: dict[int, Copy], keys: InputKeys, time_unit: str | None
) -> Files:
    piece_count = 1 + max(max(log.pieces) for log in logs)
    of_piece, row_offset = np.full(piece_count, -1, np.int32), np.zeros(piece_count, np.int64)
    has_unplaced = np.zeros(len(logs) + 1, bool)
    for number, log in enumerate(logs):
        row_offset[list(log.pieces)] = log.row_offsets
        if number not in copies:
            of_piece[list(log.pieces)] = number
            has_unplaced[number] = any(summary.has_unplaced_rows for summary in log.summaries)
    has_unplaced[-1] = lots is not None and lots.first.has_unplaced_rows

    file_formats, format_index = _distinct_formats([log.first for log in logs], keys.under(None))
    summaries = [summary for file in (*logs, lots) if file for summary in file.summaries]
    unknown_unit = next((log.first.unknown_unit for log in logs if log.first.unknown_unit), None)
    return Files(
        names=[*(log.source.name for log in logs), lots.source.name if lots else None],
        unplaced=_blamed([log.source for log in logs], has_unplaced),
        of_piece=of_piece,
        row_offset=row_offset,
        file_formats=file_formats,
        format_index=format_index,
        clues={name: clue for summary in summaries for name, clue in summary.clues.items()},
        hours=hours_in(time_unit or unknown_unit) or np.nan,
        time_unit=time_unit,
    )


def _blamed(logs: list[Source], has_unplaced: Array) -> Array:
    """Return, for each log and then the lots file, a file with a row that may belong to any of its lots, or -1."""
    blamed = np.where(has_unplaced, np.arange(len(has_unplaced)), -1)
    of_logs = blamed[:-1]
    for number in np.flatnonzero(has_unplaced[:-1]).tolist():
        for key, value in logs[number].partition.items():
            # The rows of a partition with no value were sorted there from the whole table.
            if not unless_null(value):
                in_same_table = np.array([key in log.partition for log in logs])
                of_logs[in_same_table & (of_logs < 0)] = number
    return blamed


def _distinct_formats(file_summaries: Sequence[FileSummary], keys: InputKeys) -> tuple[list[FileFormat], Array]:
    """Return the formats that differ in what a lot needs of them, and each file's place among those.

    The last is the plainest, for a lot that only the lots file has.
    """
    file_formats: list[FileFormat] = []
    place_of: dict[object, int] = {}
    places = []
    for summary in file_summaries:
        file_format = summary.file_format
        identity = (
            summary.entry,
            file_format.form,
            *file_format.headers.items(),
            file_format.may_be_readpoints,
            file_format.words.codes == "assumed",
        )
        if identity not in place_of:
            place_of[identity] = len(file_formats)
            file_formats.append(file_format)
        places.append(place_of[identity])
    return [*file_formats, FileFormat(keys)], np.array([*places, len(file_formats)])


def _entry(role: str, file: InputFile) -> dict[str, Any]:
    """Return a file as run.json records it."""
    source, summaries, facts = file.source, file.summaries, file.first.facts
    read_as = {key: value for key, value in (agree(summaries) or {}).items() if value is not None}
    if "unpacked_sha256" in facts:
        read_as["compression"] = "gzip"
    read = sum(summary.read for summary in summaries)
    blank = sum(summary.blank for summary in summaries)
    bad = sum(summary.bad for summary in summaries)
    skipped = sum(summary.skipped for summary in summaries)
    rows = {"read": read, "used": read - blank - bad - skipped, "blank": blank, "error": bad}
    if skipped:
        rows["skipped"] = skipped

    entry: dict[str, Any] = {"role": role, "path": source.name, "location": source.public_location or None}
    if source.partition:
        entry["partition"] = source.partition
    if source.in_table:
        entry["in_table"] = True
    return entry | facts | {"read_as": read_as, "rows": rows}


def _one_unit(entries: list[dict[str, Any]]) -> str | None:
    """Return the unit of time that the files name, and refuse files that name different ones."""
    units = {unit: entry["path"] for entry in reversed(entries) if (unit := entry["read_as"].get("time_unit"))}
    if len(units) > 1:
        where = ", and ".join(f"{path} is in {unit}" for unit, path in reversed(units.items()))
        raise Unreadable(f"{where}. Say which unit the plans are in.", *(Settings(time_unit=unit) for unit in units))
    return next(iter(units), None)
