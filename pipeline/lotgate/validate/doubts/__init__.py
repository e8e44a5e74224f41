"""Run the rules that raise doubts. A doubt is evidence for a second reading, with less life or more failures."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.findings.doubt import Clue, Doubt
from ...base.tables.cells import mask
from ...config.input_keys import InputKeys
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.files.file_summary import FileSummary
from ...stats.arrays import Array
from .registry import rules_with
from .unused_column import unused_columns
from .views import AtLots, FileView, InFile, LotsView, RunView, VerdictView


def in_file(file: FileView) -> dict[str, Any]:
    """Columns for the file's records: the rows that show each doubt, and what rules keep for later."""
    found: dict[Clue | Doubt, Any] = {}
    if not len(file.table.sheet.rows):
        return {}
    for column in unused_columns(file):
        found |= _evidence("in_column", column, file.keys)
    found |= _evidence("in_file", file, file.keys)
    return _as_columns(found | _kept("keeps", file, file.keys), file.table.file_summary)


def in_lots_file(table: MappedSheet) -> dict[str, Any]:
    return _as_columns(_kept("keeps_of_lots_file", table, table.keys), table.file_summary)


def _evidence(scope: str, view: object, keys: InputKeys) -> dict[Clue | Doubt, Any]:
    found: dict[Clue | Doubt, Any] = {}
    for rule, check in rules_with(scope, keys.strict):
        for doubt, rows in check(view):
            for other, doubted in found.items():
                if other.rule in rule.yields_to:
                    rows = rows & ~doubted
            if rows.any():
                signed = rule.sign(doubt, keys)
                found[signed] = rows | found.get(signed, False)
    return found


def _kept(scope: str, view: object, keys: InputKeys) -> dict[Clue | Doubt, Any]:
    return {
        Clue(rule.id, header): values
        for rule, keep in rules_with(scope, keys.strict)
        for header, values in keep(view).items()
    }


def _as_columns(found: dict[Clue | Doubt, Any], file_summary: FileSummary) -> dict[str, Any]:
    """Equal clues get equal names in every file, and on every worker of a cluster."""
    names = {hashlib.sha256(repr(clue).encode()).hexdigest()[:16]: clue for clue in found}
    file_summary.clues |= names
    return {name: found[clue] for name, clue in names.items()}


def in_run(run: RunView) -> list[InFile]:
    return [
        one._replace(doubt=rule.sign(one.doubt, run.keys))
        for rule, check in rules_with("in_run", all(log.file_format.keys.strict for log in run.logs))
        for one in check(run)
        if rule.when_declared or one.file is None or not run.logs[one.file].file_format.keys.strict
    ]


def _raise_from_files(lots: LotsView, between_files: Sequence[InFile]) -> None:
    """Put the doubts that rows and files carry on their lots."""
    records, context = lots.logged, lots.context

    def touch(doubt: Doubt, rows: Array) -> None:
        context.by_lot.doubt(doubt, records.lot[rows], records.file[rows], records.row[rows])

    carried = {clue: name for name, clue in lots.clues.items() if isinstance(clue, Doubt) and records.has(name)}
    for doubt in sorted(carried, key=lambda one: one.message):
        touch(doubt, np.flatnonzero(mask(records.table[carried[doubt]])))
    for doubt, file, only_failures in between_files:
        if file is None:
            context.by_lot.doubt(doubt, np.flatnonzero(context.of_format(lambda one: one.keys.failures_only)))
        else:
            rows = np.flatnonzero(records.file == file)
            touch(doubt, rows[records.failed[rows] | (records.failures[rows] > 0)] if only_failures else rows)


def in_lots(lots: LotsView, between_files: Sequence[InFile]) -> None:
    _raise_from_files(lots, between_files)
    _raise_on_lots("in_lots", lots, lots)


def in_verdicts(decided: VerdictView) -> None:
    _raise_on_lots("in_verdicts", decided, decided.lots)


def _raise_on_lots(scope: str, view: object, lots: LotsView) -> None:
    context, records = lots.context, lots.records
    doubted: dict[str, Array] = defaultdict(lambda: np.zeros(context.size, bool))
    is_strict = context.of_format(lambda one: one.keys.strict)
    for rule, check in rules_with(scope, bool(is_strict.all())):
        for found in check(view):
            lot = found.lots if isinstance(found, AtLots) else records.lot[found.rows]
            is_open = ~np.any([doubted[other][lot] for other in rule.yields_to] or [np.zeros(len(lot), bool)], axis=0)
            is_open &= rule.when_declared | ~is_strict[lot]
            doubted[rule.id][lot] = True
            # The words of a question suit each lot's own files.
            for place in np.unique(context.format_index[lot[is_open]]).tolist():
                file_format, own = context.file_formats[place], is_open & (context.format_index[lot] == place)
                doubt = found.question if isinstance(found.question, Doubt) else found.question(file_format)
                where = (
                    () if isinstance(found, AtLots) else (records.file[found.rows[own]], records.row[found.rows[own]])
                )
                context.by_lot.doubt(rule.sign(doubt, file_format.keys), lot[own], *where)
