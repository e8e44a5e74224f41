"""What a run read: the steps that need every file's account at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..columns.lots_file import LotsFile
from ..config import InputKeys
from ..files.account import Account
from ..files.problems import Unreadable
from ..files.sources import Source
from ..findings import Caution, Finding, Findings
from ..layouts import unit_rows
from ..layouts.layout import Habit
from ..stats.arrays import Array


@dataclass(frozen=True)
class Files:
    """The little that deciding lots needs to know of the files. The lots file, or None, is the last."""

    names: list[str | None]
    unplaced: Array
    """For each file, whether it has a row that may belong to any lot."""
    of_piece: Array
    """Each piece's file, or -1 for a copy that does not count."""
    row_offset: Array
    habits: list[Habit]
    habit: Array
    """Each file's place in `habits`."""

    def number(self, rows: pa.Table) -> pa.Table:
        """Turn piece numbers and rows within pieces into file numbers and rows within files."""
        if np.array_equal(self.of_piece, np.arange(len(self.of_piece))):
            return rows
        piece = rows["file"].to_numpy()
        file, row = self.of_piece[piece], rows["row"].to_numpy() + self.row_offset[piece]
        rows = rows.drop_columns(["file", "row"]).append_column("file", [file]).append_column("row", [row])
        return rows.filter(file >= 0) if (file < 0).any() else rows


@dataclass(frozen=True)
class Manifest:
    files: Files
    inputs: list[dict[str, Any]]
    """Each input as run.json records it."""
    findings: Findings
    time_unit: str | None


def agree(accounts: Sequence[Account]) -> dict[str, Any] | None:
    """How one file was read, if its pieces all read it alike."""
    how: dict[str, Any] = {}
    for account in accounts:
        for key, value in account.how.items():
            if how.setdefault(key, value) != value:
                return None
    return how


def build_manifest(
    logs: Sequence[tuple[Source, dict[int, Account]]],
    lots: tuple[Source, LotsFile] | None,
    keys: InputKeys,
    findings: Findings,
) -> Manifest:
    """`logs` holds each file with the accounts of its pieces, in order, under the pieces' numbers."""
    inputs, unplaced = [], []
    of_piece = np.full(1 + max(max(pieces) for _, pieces in logs), -1, np.int32)
    offsets = np.zeros(len(of_piece), np.int64)
    originals: dict[tuple[str, str | None], str] = {}
    for number, (source, pieces) in enumerate(logs):
        accounts = list(pieces.values())
        entry = _entry("log", source, accounts)
        offsets[list(pieces)] = np.cumsum([0, *(account.read for account in accounts[:-1])])
        identity = (entry.get("unpacked_sha256", entry.get("sha256", "")), accounts[0].lot_from_path)
        if identity in originals and entry["rows"]["read"]:
            entry["copy_of"] = originals[identity]
            message = f"This file is a byte-for-byte copy of {originals[identity]}. It counts once."
            findings.note(Finding(Caution.DUPLICATE_FILE, message, source.name))
        else:
            originals[identity] = source.name
            of_piece[list(pieces)] = number
            for piece, account in pieces.items():
                findings.merge(account.findings, int(offsets[piece]))
        if entry["rows"]["read"] == entry["rows"]["blank"] and not keys.failures_only:
            findings.note(Finding(Caution.EMPTY_LOG, "This file has a header but no rows.", source.name))
        unplaced.append("copy_of" not in entry and any(account.has_unplaced_rows for account in accounts))
        inputs.append(entry)
    if lots:
        inputs.append(_entry("lots", lots[0], [lots[1].account]))
        findings.merge(lots[1].account.findings)
    forms = [next(iter(pieces.values())).form for _, pieces in logs] + [unit_rows.FORM.name]
    habits = {form: Habit(form, keys) for form in forms}
    files = Files(
        [*(source.name for source, _ in logs), lots[0].name if lots else None],
        np.array([*unplaced, bool(lots and lots[1].account.has_unplaced_rows)]),
        of_piece,
        offsets,
        list(habits.values()),
        np.array([list(habits).index(form) for form in forms]),
    )
    return Manifest(files, inputs, findings, _one_unit(inputs) or keys.time_unit)


def _entry(role: str, source: Source, accounts: Sequence[Account]) -> dict[str, Any]:
    read, blank, bad = (sum(getattr(account, count) for account in accounts) for count in ("read", "blank", "bad"))
    how = {key: value for key, value in (agree(accounts) or {}).items() if key != "header" and value is not None}
    facts = accounts[0].facts
    if "unpacked_sha256" in facts:
        how["compression"] = "gzip"
    return {
        "role": role,
        "path": source.name,
        "location": Source.at(source.location).name if source.location else None,
        **({"partition": source.partition} if source.partition else {}),
        **facts,
        "read_as": how,
        "rows": {"read": read, "used": read - blank - bad, "blank": blank, "error": bad},
    }


def _one_unit(inputs: list[dict[str, Any]]) -> str | None:
    units = {unit: entry["path"] for entry in reversed(inputs) if (unit := entry["read_as"].get("time_unit"))}
    if len(units) > 1:
        where = ", and ".join(f"{path} is in {unit}" for unit, path in reversed(units.items()))
        raise Unreadable(f"{where}. Say which unit the plans are in.", *(f'time_unit = "{unit}"' for unit in units))
    return next(iter(units), None)
