"""Type the files of a bundle together, in groups that are read alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...base.findings import Findings
from ...base.spans import greatest
from ...stats.arrays import Array
from ..columns.log_columns import TypedLog
from ..columns.names import filled_roles, read_names
from ..files.file_summary import FileSummary
from ..files.problems import Unreadable
from ..formats.finder import FormatFinder
from ..layouts import FORMS
from .bundles import Bundle
from .cell_kinds import has_plain_numbers
from .mapping import map_sheet
from .one_file import note_lot_from_path, read_columns, with_partitions


@dataclass(frozen=True)
class TypedStack:
    """Small files as one typed log. Its summary holds what is true of every one of them."""

    bundle: Bundle
    log: TypedLog
    finder: FormatFinder
    member: Array
    """Each row's place in the bundle's members."""

    def only(self, chosen: Array) -> "TypedStack | None":
        """Type the members at these places again, without the others."""
        summary = self.log.table.file_summary
        return _typed(self.bundle.take(chosen), summary.file_format.own_columns, self.finder, summary.entry)

    def incomplete(self) -> Array:
        """Return, for each member, whether it has no rows, or lacks a name that the file before it must not lend."""
        table = self.log.table
        is_incomplete = np.bincount(self.member, minlength=len(self.bundle.members)) == 0
        for place in table.file_format.of(*filled_roles(table.keys)):
            first_names = read_names(table.sheet.take(table.starts), [place], keep_spaces=True)
            is_incomplete[self.member[table.starts[np.asarray(first_names.is_null())]]] = True
        return is_incomplete

    def summaries(self, chosen: Array, warnings: Findings) -> dict[int, FileSummary]:
        """Return a summary of each member at these places, by its number. They must have no bad row."""
        table, count = self.log.table, len(self.bundle.members)
        kept = np.bincount(self.member, minlength=count)
        skipped_rows = table.skipped.rows if table.skipped else np.zeros(0, int)
        skipped = np.bincount(self.bundle.member_of(skipped_rows), minlength=count)
        longest = greatest(self.member, self.log.columns.plain_times(), count, 0.0)
        summaries = {}
        for place in chosen.tolist():
            member = self.bundle.members[place]
            summaries[member.number] = replace(
                table.file_summary,
                name=member.source.name,
                facts=member.facts,
                findings=warnings.for_file(member.source.name),
                read=member.rows,
                blank=member.rows - int(kept[place] + skipped[place]),
                skipped=int(skipped[place]),
                bad=0,
                has_unplaced_rows=False,
                longest=float(longest[place]),
            )
            note_lot_from_path(summaries[member.number], member.source)
        return summaries


def read_bundle(bundle: Bundle, finder: FormatFinder, entry: int | None) -> Iterator[TypedStack]:
    """Yield the bundle's groups. A member that is in none must be read alone."""
    sources = [member.source for member in bundle.members]
    whole = replace(bundle, sheet=with_partitions(bundle.sheet, sources, bundle.member_of, finder))
    for group in finder.alike(whole.sheet, whole.member_of(whole.sheet.rows)):
        if typed := _typed(whole.take(group), len(bundle.sheet.names), finder, entry):
            yield typed


def _typed(bundle: Bundle, own_columns: int, finder: FormatFinder, entry: int | None) -> TypedStack | None:
    sources = [member.source for member in bundle.members]
    numbers = np.array([member.number for member in bundle.members], np.int32)
    try:
        table = map_sheet(bundle.sheet, FileSummary("", {}, bundle.sheet.origin, entry=entry), finder, own_columns)
        if FORMS[table.file_format.form].unfold or not has_plain_numbers(table.sheet, table.file_format):
            return None
        member = bundle.member_of(table.sheet.rows)
        return TypedStack(bundle, read_columns(table, sources, numbers, member, finder), finder, member)
    except Unreadable:
        return None  # Read alone, the first of these files raises it under its own name.
