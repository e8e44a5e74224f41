"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from ..columns import totals_row
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import filled_roles, read_names
from ..columns.skipping import split_skipped
from ..columns.unit_column import with_units_in_cells
from ..file_format import NUMBER_ROLES
from ..files.file_summary import FileSummary
from ..files.guide import HeaderGuide
from ..files.sheet import Sheet
from ..layouts import FORMS


def label(sheet: Sheet, file_summary: FileSummary, guide: HeaderGuide, own: int) -> MappedSheet:
    """The first `own` columns are the file's, and the rest are from partition folders."""
    file_summary.read = len(sheet.rows)
    sheet = sheet.without_filler(guide.key_place(sheet.names[:own]) or 0, own) if own else sheet
    footer_rows = np.zeros(0, int)
    if guide.is_log:
        sheet, footer_rows = _without_totals(sheet, file_summary, own)
    file_summary.blank = file_summary.read - len(sheet.rows)
    sheet, skipped = split_skipped(_filled_down(sheet, guide), guide.keys) if guide.is_log else (sheet, None)
    file_summary.skipped = 0 if skipped is None else len(skipped.rows)
    file_format = guide.file_format_of(sheet, own)
    if guide.is_log and (unfold := FORMS[file_format.form].unfold):
        sheet, unfolded = unfold(sheet, file_format)
        file_format = replace(unfolded, as_written=file_format)
    file_summary.file_format = file_format
    sheet = with_units_in_cells(
        sheet.with_plain_decimals(file_format.of(*NUMBER_ROLES), guide.keys.decimal), file_format
    )
    return MappedSheet(file_summary, sheet, file_format, footer_rows=footer_rows, skipped=skipped)


def _without_totals(sheet: Sheet, file_summary: FileSummary, own: int) -> tuple[Sheet, Array]:
    """The sheet less the footers that add up, and the row numbers of those that do not."""
    cells = replace(sheet, names=sheet.names[:own])
    footers = totals_row.footers(cells)
    file_summary.has_footer = bool(footers.size)
    is_right = np.array([totals_row.adds_up(cells, footer, footers[0]) for footer in footers], bool)
    kept = np.delete(np.arange(len(sheet.rows)), footers[is_right]) if is_right.any() else None
    return sheet if kept is None else sheet.take(kept), sheet.rows[footers[~is_right]]


def _filled_down(sheet: Sheet, guide: HeaderGuide) -> Sheet:
    """A row that is skipped may be the one that names the lot of those below it."""
    if not guide.keys.skip_rows or not (roles := filled_roles(guide.keys)):
        return sheet
    places = guide.likely_places(sheet.names, *roles)
    filled = {
        at: pa.chunked_array([read_names(sheet, [at], fill_down=True).cast(pa.string()).fill_null("")]) for at in places
    }
    return replace(sheet, column=lambda at: filled[at] if at in filled else sheet.column(at))
