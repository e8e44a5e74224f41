"""What a run read: the steps that need every file's account at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..base.findings import Finding, Findings, WarningCode
from ..base.units import hours_in
from ..config.input_keys import PARTICULARS, InputKeys
from ..stats.arrays import Array
from ..validate import doubts
from ..validate.doubts.views import Copy, RunView
from .columns.cell_checks import unbounded_time
from .file_format import FileFormat
from .file_index import Files
from .files.file_summary import FileSummary
from .files.problems import Unreadable
from .files.sources import Source, unless_null
from .logs.declared import check_named_columns
from .logs.lots_file import LotsFile
from .words.topics import place_in_path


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

    @property
    def guessed(self) -> int:
        """The logs that were read with no strict format."""
        return sum(not file_summary.file_format.keys.strict for file_summary in self.file_summaries)

    @property
    def unbounded(self) -> list[str]:
        """The headers of times for which a strict format gives no `max`."""
        return [header for file_format in self.files.file_formats if (header := unbounded_time(file_format))]


def agree(file_summaries: Sequence[FileSummary]) -> dict[str, Any] | None:
    """How one file was read, if its pieces all read it alike."""
    how: dict[str, Any] = {}
    for file_summary in file_summaries:
        for key, value in file_summary.read_as().items():
            if how.setdefault(key, value) != value:
                return None
    return how


def build_manifest(
    logs: Sequence[tuple[Source, dict[int, FileSummary]]],
    lots: tuple[Source, LotsFile] | None,
    keys: InputKeys,
    passed_over: list[str],
    findings: Findings,
) -> Manifest:
    """`logs` holds each file with the accounts of its pieces, in order, under the pieces' numbers."""
    inputs, unplaced = [], []
    firsts = [next(iter(pieces.values())) for _, pieces in logs]
    of_piece = np.full(1 + max(max(pieces) for _, pieces in logs), -1, np.int32)
    offsets = np.zeros(len(of_piece), np.int64)
    originals: dict[object, list[int]] = {}
    copies: list[Copy] = []
    under = cache(keys.under)
    for number, (source, pieces) in enumerate(logs):
        file_summaries = list(pieces.values())
        entry = _entry("log", source, file_summaries)
        offsets[list(pieces)] = np.cumsum([0, *(file_summary.read for file_summary in file_summaries[:-1])])
        own = under(file_summaries[0].entry)
        identity = (entry.get("unpacked_sha256", entry.get("sha256", number)), file_summaries[0].lot_from_path)
        twins = originals.setdefault(identity, []) if own.repeats != "add" and entry["rows"]["read"] else []
        original = next((twin for twin in twins if not _are_apart(source, logs[twin][0])), None)
        if original is not None:
            entry["copy_of"] = logs[original][0].name
            copies.append(Copy(source.name, original, source.partition != logs[original][0].partition))
            message = f"This file is a byte-for-byte copy of {entry['copy_of']}. It counts once."
            findings.note(Finding(WarningCode.DUPLICATE_FILE, message, source.name))
        else:
            twins.append(number)
            of_piece[list(pieces)] = number
            for piece, file_summary in pieces.items():
                findings.merge(file_summary.findings, int(offsets[piece]))
        if entry["rows"]["read"] == entry["rows"]["blank"] and not own.failures_only:
            findings.note(Finding(WarningCode.EMPTY_LOG, "This file has a header but no rows.", source.name))
        unplaced.append(
            "copy_of" not in entry and any(file_summary.has_unplaced_rows for file_summary in file_summaries)
        )
        inputs.append(entry)
    if lots:
        inputs.append(_entry("lots", lots[0], [lots[1].file_summary]))
        findings.merge(lots[1].file_summary.findings)
    for name in passed_over:
        message = "This file was not read: its ending is not a log's. If it is a log, name it directly."
        findings.note(Finding(WarningCode.SKIPPED_FILE, message, name))
    for place in set(range(len(keys.files))) - {file_summary.entry for file_summary in firsts}:
        message = f"No log is read under the [[input.files]] entry for {keys.files[place].match!r}. Check its pattern."
        findings.note(Finding(WarningCode.MAPPING_UNUSED, message))
    for role, names in keys.columns.by_role().items():
        if role in PARTICULARS and names and not any(role in entry["read_as"]["columns"] for entry in inputs):
            message = f"The config maps {role} to {names[0]!r}, which no input has. Correct input.columns.{role}."
            findings.note(Finding(WarningCode.MAPPING_UNUSED, message, column=names[0]))

    check_named_columns(
        [file_summary.file_format for file_summary in firsts],
        [log.name for log, _ in logs],
        lots and lots[1].file_summary.file_format,
    )
    file_formats, format_index = _formats(firsts, under(None))
    time_unit = _one_unit(inputs) or keys.time_unit
    unknown = next(filter(None, (file_summary.unknown_unit for file_summary in firsts)), None)
    pieces_of = [list(pieces.values()) for _, pieces in logs]
    every = [*(one for pieces in pieces_of for one in pieces), *([lots[1].file_summary] if lots else [])]
    files = Files(
        names=[*(source.name for source, _ in logs), lots[0].name if lots else None],
        unplaced=_blamed([log for log, _ in logs], [*unplaced, bool(lots and lots[1].file_summary.has_unplaced_rows)]),
        of_piece=of_piece,
        row_offset=offsets,
        file_formats=file_formats,
        format_index=format_index,
        clues={name: clue for file_summary in every for name, clue in file_summary.clues.items()},
        doubts=doubts.in_run(RunView(pieces_of, keys, passed_over, copies)),
        hours=hours_in(time_unit or unknown) or np.nan,
    )
    return Manifest(files, inputs, findings, time_unit, passed_over, firsts)


def _blamed(logs: list[Source], has_unplaced: list[bool]) -> Array:
    """The rows of a partition with no value were sorted there from the whole table, and may be any of its lots'."""
    blamed = np.where(has_unplaced, np.arange(len(has_unplaced)), -1)
    for place in np.flatnonzero(has_unplaced[:-1]).tolist():
        for key in [key for key, value in logs[place].partition.items() if not unless_null(value)]:
            blamed[:-1][np.array([key in log.partition for log in logs]) & (blamed[:-1] < 0)] = place
    return blamed


def _are_apart(one: Source, other: Source) -> bool:
    """Whether two files are different records, though their bytes are the same."""
    places = {place_in_path(one.name), place_in_path(other.name)}
    return (one.in_table and other.in_table) or (len(places) == 2 and all(places))


def _formats(file_summaries: Sequence[FileSummary], keys: InputKeys) -> tuple[list[FileFormat], Array]:
    """The readings that differ in what a lot needs of them, and each file's place among those.

    A lot that only the lots file has gets the plainest.
    """
    found: dict[object, tuple[int, FileFormat]] = {}
    places = []
    for file_summary in file_summaries:
        one = file_summary.file_format
        key = (file_summary.entry, one.form, *one.headers.items(), one.may_be_readpoints, one.words.codes == "assumed")
        places.append(found.setdefault(key, (len(found), one))[0])
    return [*(one for _, one in found.values()), FileFormat(keys)], np.array([*places, len(found)])


def _entry(role: str, source: Source, file_summaries: Sequence[FileSummary]) -> dict[str, Any]:
    read, blank, bad, skipped = (
        sum(getattr(file_summary, count) for file_summary in file_summaries)
        for count in ("read", "blank", "bad", "skipped")
    )
    how = {key: value for key, value in (agree(file_summaries) or {}).items() if value is not None}
    facts = file_summaries[0].facts
    if "unpacked_sha256" in facts:
        how["compression"] = "gzip"
    return {
        "role": role,
        "path": source.name,
        "location": source.public_location or None,
        **({"partition": source.partition} if source.partition else {}),
        **({"in_table": True} if source.in_table else {}),
        **facts,
        "read_as": how,
        "rows": {"read": read, "used": read - blank - bad - skipped, "blank": blank, "error": bad}
        | ({"skipped": skipped} if skipped else {}),
    }


def _one_unit(inputs: list[dict[str, Any]]) -> str | None:
    units = {unit: entry["path"] for entry in reversed(inputs) if (unit := entry["read_as"].get("time_unit"))}
    if len(units) > 1:
        where = ", and ".join(f"{path} is in {unit}" for unit, path in reversed(units.items()))
        raise Unreadable(f"{where}. Say which unit the plans are in.", *(f'time_unit = "{unit}"' for unit in units))
    return next(iter(units), None)
