"""Refuse a workbook that would take all memory, before the library opens it.

The library holds a sheet as one full rectangle, and gives each cell a copy of any text that cells share.
"""

import io
import re
import zipfile
from collections import Counter
from xml.etree import ElementTree

from .problems import MOST_CELLS, MOST_SWOLLEN_CELLS, MOST_WORKBOOK_BYTES, Unreadable, check_columns, check_unpacked
from .workbook_cells import attributes_of, column_number, local_name, open_xls

_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^>]{0,200}?\s)?r=["']([A-Za-z]+)(\d+)["'][^>/]{0,200}>""")
_SHARING_CELL = re.compile(
    rb"""t=["']s["'][^>]{0,200}>(?:\s*<(?:\w+:)?f[^v]{0,200}?)?\s*<(?:\w+:)?v>\s*(\d{1,9})\s*<"""
)


def check_size(data: bytes, kind: str) -> None:
    if kind == "xls":
        cells, text = _of_xls(data)
    else:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked(sum(part.file_size for part in archive.infolist()), len(data), MOST_WORKBOOK_BYTES)
            cells, text = _of_ods(archive) if kind == "ods" else _of_xlsx(archive)
    if cells > min(MOST_CELLS, max(MOST_SWOLLEN_CELLS, 2 * len(data))):
        raise Unreadable(
            f"its sheets span {cells:,} cells, more than the limit of {MOST_CELLS:,}, or of "
            f"{MOST_SWOLLEN_CELLS:,} if most "
            "are blank or repeated. Save the log as CSV."
        )
    check_unpacked(text, len(data), MOST_WORKBOOK_BYTES)


def _of_xlsx(archive: zipfile.ZipFile) -> tuple[int, int]:
    """The cells that its sheets span, and the length of all their shared text."""
    cells, uses, lengths = 0, Counter[bytes](), []
    for part in archive.infolist():
        columns, rows, carried = 0, 0, b""
        # Reading every part to its end also proves that its stated size and checksum are true.
        with archive.open(part) as stream:
            while block := stream.read(1 << 20):
                if found := _FILLED_CELL.findall(carried + block):
                    letters, numbers = map(set, zip(*found, strict=True))
                    columns = max(columns, *(column_number(one.decode()) for one in letters))
                    rows = max(rows, *(int(number[:12]) for number in numbers))
                uses.update(_SHARING_CELL.findall(carried + block))
                carried = block[-500:]
        check_columns(columns)
        cells += columns * rows
        if part.filename.lower().endswith("sharedstrings.xml"):
            for _, item in ElementTree.iterparse(io.BytesIO(archive.read(part))):
                if local_name(item.tag) == "si":
                    lengths.append(sum(map(len, item.itertext())))
                    item.clear()
    return cells, sum(count * lengths[int(place)] for place, count in uses.items() if int(place) < len(lengths))


def _of_ods(archive: zipfile.ZipFile) -> tuple[int, int]:
    """Rows, cells and even spaces may each say that they repeat."""
    cells = text = row = height = width = 0
    with archive.open("content.xml") as part:
        for _, element in ElementTree.iterparse(part):
            if local_name(element.tag) == "table":
                cells, row, height, width = cells + height * width, 0, 0, 0
            elif local_name(element.tag) == "table-row":
                rows, column = int(attributes_of(element).get("number-rows-repeated", 1)), 0
                for cell in element:
                    keys = attributes_of(cell)
                    column += (columns := int(keys.get("number-columns-repeated", 1)))
                    if len(cell) or keys.keys() & {"value-type", "value", "string-value", "formula"}:
                        height, width = row + rows, max(width, column)
                        spaces = sum(
                            int(attributes_of(one).get("c", 1)) for one in cell.iter() if local_name(one.tag) == "s"
                        )
                        text += (
                            rows
                            * columns
                            * (sum(map(len, cell.itertext())) + spaces + len(keys.get("string-value", "")))
                        )
                row += rows
                element.clear()
                check_columns(width)
    return cells, text


def _of_xls(data: bytes) -> tuple[int, int]:
    with open_xls(data) as book:
        sheets = book.sheets()
        text = sum(
            len(cell)
            for sheet in sheets
            for row in range(sheet.nrows)
            for cell in sheet.row_values(row)
            if isinstance(cell, str)
        )
        return sum(sheet.nrows * sheet.ncols for sheet in sheets), text
