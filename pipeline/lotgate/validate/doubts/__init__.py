"""Run the rules that raise doubts. A doubt is evidence for a second reading, with less life or more failures.

`rule.py` says what a rule is, and `registry.py` lists them all. They live in families, by the kind of misreading:
`hidden_failures`, `counted_twice`, `overstated_life`, `wrong_lots`, `spellings`, `wrong_status` and `wrong_layout`.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from ...base.findings.doubt import EVERY_FILE, Clue, Doubt
from ...base.tables.cells import mask
from ...config.input_keys import InputKeys
from ...ingest.columns.mapped_sheet import MappedSheet
from ...ingest.files.file_summary import FileSummary
from ...ingest.layouts.records import Records
from ...stats.arrays import Array
from .contrast import borne_out
from .registry import rules_that_run
from .rule import Kept, Rule
from .unused_column import unused_columns
from .views import AtLots, AtRows, Evidence, FileView, InFile, LotsView, RunView, VerdictView


def in_file(file: FileView) -> dict[str, Array | pa.Array]:
    """Return columns for the file's records: the rows that show each doubt, and what rules keep for later."""
    if not len(file.table.sheet.rows):
        return {}
    rules = rules_that_run(file.keys.is_finished)
    doubted: dict[Doubt | Clue, Array] = {}
    for column in unused_columns(file):
        doubted |= _doubted_rows(((rule, rule.in_column(column)) for rule in rules if rule.in_column), file.keys)
    doubted |= _doubted_rows(((rule, rule.in_file(file)) for rule in rules if rule.in_file), file.keys)
    clues = _clues((rule, rule.keeps(file)) for rule in rules if rule.keeps)
    return _as_columns([*doubted.items(), *clues], file.table.file_summary)


def in_lots_file(table: MappedSheet) -> dict[str, Array | pa.Array]:
    """Return columns for the lots file's records: what rules keep for later."""
    rules = rules_that_run(table.keys.is_finished)
    clues = _clues((rule, rule.keeps_of_lots_file(table)) for rule in rules if rule.keeps_of_lots_file)
    return _as_columns(clues, table.file_summary)


def in_run(run: RunView) -> list[InFile]:
    """Return the doubts that show only when the files are seen together."""
    is_finished = [log.file_format.keys.is_finished for log in run.logs]
    raised = []
    for rule in rules_that_run(all(is_finished)):
        if rule.in_run is None:
            continue
        for found in rule.in_run(run):
            if rule.under_strict or found.file is None or not is_finished[found.file]:
                raised.append(found._replace(doubt=rule.sign(found.doubt, run.keys)))
    return raised


def in_lots(lots: LotsView, between_files: Sequence[InFile]) -> None:
    """Raise on the lots what their rows and files showed, and then what shows only in whole lots."""
    _raise_from_rows(lots)
    _raise_from_contrasts(lots)
    _raise_from_files(lots, between_files)
    raiser = _LotRaiser(lots)
    for rule in raiser.rules:
        if rule.in_lots:
            raiser.raise_all(rule, rule.in_lots(lots))


def in_verdicts(decided: VerdictView) -> None:
    """Raise the doubts that need the verdicts."""
    raiser = _LotRaiser(decided.lots)
    for rule in raiser.rules:
        if rule.in_verdicts:
            raiser.raise_all(rule, rule.in_verdicts(decided))


def _doubted_rows(by_rule: Iterable[tuple[Rule, Iterable[Evidence]]], keys: InputKeys) -> dict[Doubt | Clue, Array]:
    """Return the rows that show each doubt, less those on which its rule yields to an earlier one.

    Evidence that needs a contrast is returned as clues.
    """
    doubted: dict[Doubt, Array] = {}
    clues: list[tuple[Clue, Array]] = []
    for rule, evidence in by_rule:
        for doubt, rows, contrast in evidence:
            for earlier, earlier_rows in doubted.items():
                if earlier.rule in rule.yields_to:
                    rows = rows & ~earlier_rows
            if contrast is not None:
                clues += contrast.as_clues(rule.id, rule.sign(doubt, keys), rows)
            elif rows.any():
                signed = rule.sign(doubt, keys)
                doubted[signed] = rows | doubted.get(signed, False)
    return dict([*doubted.items(), *clues])


def _clues(by_rule: Iterable[tuple[Rule, Kept]]) -> list[tuple[Clue, Array | pa.Array]]:
    return [(Clue(rule.id, header), values) for rule, kept in by_rule for header, values in kept.items()]


def _as_columns(
    found: Iterable[tuple[Clue | Doubt, Array | pa.Array]], file_summary: FileSummary
) -> dict[str, Array | pa.Array]:
    """Name each column, and note the name in the summary. Equal clues get equal names in every file and worker."""
    columns = {}
    for clue, values in found:
        name = hashlib.sha256(repr(clue).encode()).hexdigest()[:16]
        file_summary.clues[name] = clue
        columns[name] = values
    return columns


def _raise_at_logged_rows(lots: LotsView, doubt: Doubt, rows: Array) -> None:
    records = lots.logged
    lots.context.by_lot.doubt(doubt, records.lot[rows], records.file[rows], records.row[rows])


def _raise_from_rows(lots: LotsView) -> None:
    records = lots.logged
    column_of: Mapping[Doubt, str] = {
        clue: name for name, clue in lots.clues.items() if isinstance(clue, Doubt) and records.has(name)
    }
    for doubt in sorted(column_of, key=lambda doubt: doubt.message):
        _raise_at_logged_rows(lots, doubt, np.flatnonzero(mask(records.table[column_of[doubt]])))


def _raise_from_contrasts(lots: LotsView) -> None:
    records = lots.logged
    column_of = {clue: name for name, clue in lots.clues.items() if isinstance(clue, Clue) and records.has(name)}
    for clue in sorted(column_of, key=repr):
        if clue.doubt is not None:
            of_lot = column_of.get(clue._replace(doubt=None), "")
            _raise_at_logged_rows(lots, clue.doubt, borne_out(records, lots.context.size, column_of[clue], of_lot))


def _raise_from_files(lots: LotsView, between_files: Sequence[InFile]) -> None:
    records, context = lots.logged, lots.context
    for doubt, file, only_failures in between_files:
        if file is None:
            lists_only_failures = context.of_format(lambda file_format: file_format.keys.failures_only)
            context.by_lot.doubt(doubt, np.flatnonzero(lists_only_failures))
            continue
        if file == EVERY_FILE:
            context.by_lot.doubt(doubt, np.arange(context.size))
            continue
        rows = np.flatnonzero(records.file == file)
        if only_failures:
            rows = rows[records.failed[rows] | (records.failures[rows] > 0)]
        _raise_at_logged_rows(lots, doubt, rows)


class _LotRaiser:
    """Raises the doubts of one scope on whole lots, and remembers which rule has doubted which lot."""

    def __init__(self, lots: LotsView) -> None:
        self._context, self._lots = lots.context, lots
        self._is_finished = lots.is_finished
        self._doubted_by: dict[str, Array] = {}
        self.rules = rules_that_run(bool(self._is_finished.all()))

    def raise_all(self, rule: Rule, findings: Iterable[AtRows | AtLots]) -> None:
        for found in findings:
            lot = found.lots if isinstance(found, AtLots) else self._records_of(found).lot[found.rows]
            is_open = rule.under_strict | ~self._is_finished[lot]
            for better in rule.yields_to:
                if better in self._doubted_by:
                    is_open &= ~self._doubted_by[better][lot]
            self._doubted_by.setdefault(rule.id, np.zeros(self._context.size, bool))[lot] = True
            self._raise_by_format(rule, found, lot, is_open)

    def _records_of(self, found: AtRows) -> Records:
        return self._lots.logged if found.of_logged else self._lots.records

    def _raise_by_format(self, rule: Rule, found: AtRows | AtLots, lot: Array, is_open: Array) -> None:
        """Raise the doubt once for each format, since the words of a question suit each lot's own files."""
        context = self._context
        for format_index in np.unique(context.format_index[lot[is_open]]).tolist():
            file_format = context.file_formats[format_index]
            chosen = is_open & (context.format_index[lot] == format_index)
            doubt = found.question if isinstance(found.question, Doubt) else found.question(file_format)
            signed = rule.sign(doubt, file_format.keys)
            if isinstance(found, AtLots):
                context.by_lot.doubt(signed, lot[chosen])
            else:
                records, rows = self._records_of(found), found.rows[chosen]
                context.by_lot.doubt(signed, lot[chosen], records.file[rows], records.row[rows])
