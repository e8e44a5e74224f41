"""Give a sheet's columns their roles, once its filler is gone. A log and the lots file both begin here."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...stats.arrays import Array
from ..columns import totals_row
from ..columns.empty_marks import without_empty_marks
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import filled_roles, read_names
from ..columns.skipping import split_skipped
from ..columns.unit_column import with_units_in_cells
from ..file_format import NUMBER_ROLES
from ..files.file_summary import FileSummary
from ..files.sheet import Sheet
from ..formats.finder import FormatFinder
from ..layouts import FORMS


def map_sheet(sheet: Sheet, file_summary: FileSummary, finder: FormatFinder, own_columns: int) -> MappedSheet:
    """The first `own_columns` are the file's, and the rest are from partition folders."""
    file_summary.read = len(sheet.rows)
    if own_columns:
        sheet = sheet.without_filler(finder.key_place(sheet.names[:own_columns]) or 0, own_columns)
    sheet = without_empty_marks(sheet, finder.keys.missing)
    footer_rows, skipped = np.zeros(0, int), None
    if finder.is_log:
        sheet, footer_rows = _without_totals(sheet, file_summary, own_columns)
    file_summary.blank = file_summary.read - len(sheet.rows)
    if finder.is_log:
        sheet, skipped = split_skipped(_filled_down(sheet, finder), finder.keys)
    file_summary.skipped = 0 if skipped is None else len(skipped.rows)

    file_format = finder.file_format_of(sheet, own_columns)
    if finder.is_log and (unfold := FORMS[file_format.form].unfold):
        sheet, unfolded = unfold(sheet, file_format)
        file_format = replace(unfolded, as_written=file_format)
    file_summary.file_format = file_format
    sheet = sheet.with_plain_decimals(file_format.of(*NUMBER_ROLES), finder.keys.decimal)
    sheet = with_units_in_cells(sheet, file_format)
    return MappedSheet(file_summary, sheet, file_format, footer_rows=footer_rows, skipped=skipped)


def _without_totals(sheet: Sheet, file_summary: FileSummary, own_columns: int) -> tuple[Sheet, Array]:
    """Return the sheet less the footers that add up, and the row numbers of those that do not."""
    cells = replace(sheet, names=sheet.names[:own_columns])
    footers = totals_row.footers(cells)
    file_summary.has_footer = bool(footers.size)
    is_right = np.array([totals_row.adds_up(cells, footer, footers[0]) for footer in footers], bool)
    wrong_rows = sheet.rows[footers[~is_right]]
    if is_right.any():
        sheet = sheet.take(np.delete(np.arange(len(sheet.rows)), footers[is_right]))
    return sheet, wrong_rows


def _filled_down(sheet: Sheet, finder: FormatFinder) -> Sheet:
    """A row that is skipped may be the one that names the lot of those below it."""
    if not finder.keys.skip_rows or not (roles := filled_roles(finder.keys)):
        return sheet
    places = finder.likely_places(sheet.names, *roles)
    filled = {
        at: pa.chunked_array([read_names(sheet, [at], fill_down=True).cast(pa.string()).fill_null("")]) for at in places
    }
    return replace(sheet, column=lambda at: filled[at] if at in filled else sheet.column(at))
