"""What the workbook library reads as blank, but is not: errors, formulas with no result, and merged cells."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree

_NO_RESULT = "#UNCALCULATED!"


@dataclass
class Unseen:
    """Places are a row and a column, from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The first row, the last row and the column."""
    placeholders: list[int] = field(default_factory=list)
    """The rows of the formulas, if nothing has calculated them and they all hold 0."""

    def note_error(self, row: int, column: int, text: str) -> None:
        # In text, #N/A stands for a blank. Here it is a lookup that failed.
        self.errors[row, column] = "#N/A!" if text == "#N/A" else text or "#ERROR!"


def unseen_in(data: bytes, kind: str, sheet: str) -> Unseen:
    if kind == "xls":
        return _in_xls(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if kind == "ods":
            with archive.open("content.xml") as part:
                return _in_ods(part, sheet)
        return _in_xlsx(archive, sheet)


def column_number(letters: str) -> int:
    """A is 1."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[:7][::-1]))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Unseen:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    link = next(_attributes(one)["id"] for one in book.findall(".//{*}sheet") if one.get("name") == sheet)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    text, unseen = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")), Unseen()
    if not re.search(rb"""t=["']e["']|[<:]f[ />]""", text):
        return unseen
    row, zeros, has_result = -1, [], False
    for _, line in ElementTree.iterparse(io.BytesIO(text)):
        if _local(line.tag) != "row":
            continue
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            column = column_number(cell.get("r", "").rstrip("0123456789")) - 1 if "r" in cell.attrib else column + 1
            value, is_formula = cell.findtext("{*}v"), cell.find("{*}f") is not None
            if cell.get("t") == "e":
                unseen.note_error(row, column, value or "")
            elif (
                is_formula and not value and (value is None or cell.get("t") != "str") and cell.get("t") != "inlineStr"
            ):
                unseen.note_error(row, column, _NO_RESULT)
            elif is_formula and value == "0":
                zeros.append(row)
            else:
                has_result |= is_formula
        line.clear()
    settings = book.find("{*}calcPr")
    if not has_result and (settings is None or settings.get("fullCalcOnLoad") in ("1", "true")):
        unseen.placeholders = zeros
    return unseen


def _in_ods(part: IO[bytes], sheet: str) -> Unseen:
    unseen, row, is_wanted = Unseen(), 0, False
    for event, element in ElementTree.iterparse(part, ("start", "end")):
        if event == "start" and _local(element.tag) == "table":
            is_wanted, row = _attributes(element).get("name") == sheet, 0
        elif event == "end" and _local(element.tag) == "table-row":
            rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element if is_wanted else ():
                keys, text = _attributes(cell), "".join(cell.itertext())
                columns, spanned = (int(keys.get(f"number-{one}", 1)) for one in ("columns-repeated", "rows-spanned"))
                if spanned > 1:
                    unseen.merged.append((row, row + spanned - 1, column))
                if "error" in cell.attrib.values() or (
                    "formula" in keys and "value-type" not in keys and not len(cell)
                ):
                    for down, across in ((d, a) for d in range(min(rows, 1 << 16)) for a in range(min(columns, 64))):
                        unseen.note_error(row + down, column + across, text or _NO_RESULT)
                column += columns
            row += rows
            element.clear()
    return unseen


def _in_xls(data: bytes, sheet: str) -> Unseen:
    import xlrd

    unseen = Unseen()
    try:
        cells = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True).sheet_by_name(sheet)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from None
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                unseen.note_error(row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column), ""))
    return unseen
