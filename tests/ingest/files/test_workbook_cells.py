"""Cells that the workbook library reads as blank or as 0, though their author meant neither."""

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from lotgate import LotgateError
from tests.support import codes, run, totals

pytestmark = pytest.mark.usefixtures("write")
HEADER = ["lot", "start", "time", "status"]


def save(rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save("log.xlsx")
    return "log.xlsx"


@pytest.mark.parametrize("cell", ["#REF!", "#N/A", "#DIV/0!", "=A9*2"], ids=["ref", "lookup", "division", "no result"])
@pytest.mark.parametrize(("column", "code"), [(1, "bad_start"), (2, "bad_time"), (3, "unknown_status")])
def test_an_error_cell_is_a_bad_row(cell, column, code):
    row = ["A", 400, 500, "S"]
    row[column] = cell
    result = run(save([HEADER, row, ["B", 0, 500, "S"]]))
    assert totals(result) == {"A": "invalid", "B": (1, 0, 500)}
    assert result.findings[["code", "row"]].values.tolist() == [[code, 2]]


def test_a_last_row_of_errors_is_not_a_blank_row():
    result = run(save([["lot", "time", "status"], ["A", 500, "S"], ["#REF!"] * 3]))
    assert totals(result) == {"A": "invalid"}
    assert "row_unplaced" in codes(result)


def test_an_error_in_an_unused_column_does_not_matter():
    assert totals(run(save([["lot", "time", "status", "Note"], ["A", 500, "S", "#REF!"]]))) == {"A": (1, 0, 500)}


def test_an_error_cell_in_the_old_format():
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    for row, cells in enumerate([HEADER, ["A", None, 500, "S"]]):
        for column, cell in enumerate(cells):
            sheet.row(row).set_cell_error(column, "#REF!") if cell is None else sheet.write(row, column, cell)
    book.save("log.xls")
    assert codes(run("log.xls")) == {"bad_start"}


def test_a_formula_with_no_result_in_an_open_document():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="log")
    for cells in (HEADER, ["A", None, "500", "S"]):
        sheet.addElement(row := table.TableRow())
        for value in cells:
            cell = table.TableCell(valuetype="string") if value else table.TableCell(formula="of:=[.A9]")
            if value:
                cell.addElement(text.P(text=value))
            row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save("log.ods")
    assert codes(run("log.ods")) == {"bad_start"}


@pytest.mark.parametrize("results", [None, (1, 0)])
def test_formulas_count_only_once_something_has_calculated_them(results):
    with xlsxwriter.Workbook("log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lot", "time", "failed"])
        for row, time in enumerate((120, 500), 1):
            sheet.write_row(row, 0, ["A", time])
            sheet.write_formula(row, 2, f"=IF(B{row + 1}<500,1,0)", None, results[row - 1] if results else 0)
    if results:
        assert totals(run("log.xlsx")) == {"A": (2, 1, 620)}
    else:
        with pytest.raises(LotgateError, match=r"log.xlsx.*never calculated.*save it"):
            run("log.xlsx")


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [HEADER, ["A", 400, 500, "S"], [None, None, 500, "S"], [None, None, 450, "F"]]
    assert totals(run(save(rows, ["A2:A4", "B2:B4"]))) == {"A": (3, 1, 250)}


def test_a_merged_count_may_be_that_of_all_its_rows():
    log = save([["lot", "time", "status", "qty"], ["A", 500, "S", 2], ["A", 600, "S"]], ["D2:D3"])
    assert totals(run(log)) == {"A": "invalid"}
    assert totals(run(log, columns={"count": ""}, ignore=["qty"])) == {"A": (2, 0, 1100)}


def test_a_lock_file_from_the_shell_is_passed_over(write):
    result = run([write(b"\x05owner", "~$log.xlsx"), save([HEADER, ["A", 0, 500, "S"]])])
    assert (totals(result), codes(result)) == ({"A": (1, 0, 500)}, set())
