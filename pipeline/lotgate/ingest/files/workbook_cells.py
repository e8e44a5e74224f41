"""What the workbook library reads as blank, but is not: errors, formulas with no result, merged cells, and the
units that number formats show.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any
from xml.etree import ElementTree

from ...base.units import known_unit
from .problems import MOST_COLUMNS

_NO_RESULT = "#UNCALCULATED!"


@dataclass
class Unseen:
    """Places are a row and a column, from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The first row, the last row and the column."""
    placeholders: list[int] = field(default_factory=list)
    """The rows of the formulas, if nothing has calculated them and they all hold 0."""
    units: dict[tuple[int, int], str] = field(default_factory=dict)

    def note_error(self, row: int, column: int, text: str) -> None:
        # In text, #N/A stands for a blank. Here it is a lookup that failed.
        self.errors[row, column] = "#N/A!" if text == "#N/A" else text or "#ERROR!"


def unseen_in(data: bytes, kind: str, sheet: str) -> Unseen:
    if kind == "xls":
        return _in_xls(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if kind == "ods":
            with archive.open("content.xml") as part:
                return _in_ods(part, sheet, _ods_units(archive))
        return _in_xlsx(archive, sheet)


def column_number(letters: str) -> int:
    """A is 1."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[:7][::-1]))


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: ElementTree.Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.attrib.items()}


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Unseen:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    link = next(attributes_of(one)["id"] for one in book.findall(".//{*}sheet") if one.get("name") == sheet)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    text, unseen = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")), Unseen()
    units = _xlsx_units(archive)
    if not units and not re.search(rb"""t=["']e["']|[<:]f[ />]""", text):
        return unseen
    row, zeros, has_result = -1, [], False
    for _, line in ElementTree.iterparse(io.BytesIO(text)):
        if local_name(line.tag) != "row":
            continue
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            column = column_number(cell.get("r", "").rstrip("0123456789")) - 1 if "r" in cell.attrib else column + 1
            value, is_formula = cell.findtext("{*}v"), cell.find("{*}f") is not None
            if unit := units.get(cell.get("s", "0")):
                unseen.units[row, column] = unit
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


def _in_ods(part: IO[bytes], sheet: str, units: dict[str, str]) -> Unseen:
    unseen, row, is_wanted = Unseen(), 0, False
    of_columns: list[str] = []
    for event, element in ElementTree.iterparse(part, ("start", "end")):
        if event == "start" and local_name(element.tag) == "table":
            is_wanted, row = attributes_of(element).get("name") == sheet, 0
            of_columns = []
        elif event == "end" and local_name(element.tag) == "table-column":
            keys = attributes_of(element)
            of_columns += [keys.get("default-cell-style-name", "")] * min(
                int(keys.get("number-columns-repeated", 1)), MOST_COLUMNS - len(of_columns)
            )
        elif event == "end" and local_name(element.tag) == "table-row":
            rows, column = int(attributes_of(element).get("number-rows-repeated", 1)), 0
            for cell in element if is_wanted else ():
                keys, text = attributes_of(cell), "".join(cell.itertext())
                columns, spanned = (int(keys.get(f"number-{one}", 1)) for one in ("columns-repeated", "rows-spanned"))
                for at in range(column, column + columns) if units and "value" in keys else ():
                    if unit := units.get(keys.get("style-name") or "".join(of_columns[at : at + 1])):
                        unseen.units |= {(row + down, at): unit for down in range(rows)}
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


@contextmanager
def open_xls(data: bytes) -> Iterator[Any]:
    import xlrd

    try:
        yield xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True, formatting_info=True
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, IndexError, struct.error) as error:
        raise ValueError(error) from None


def _in_xls(data: bytes, sheet: str) -> Unseen:
    import xlrd

    unseen = Unseen()
    with open_xls(data) as book:
        cells = book.sheet_by_name(sheet)
        units = [
            unit_in_format(getattr(book.format_map.get(style.format_key), "format_str", "")) for style in book.xf_list
        ]
        for row in range(cells.nrows):
            for column, kind in enumerate(cells.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    unseen.note_error(row, column, xlrd.error_text_from_code.get(cells.cell_value(row, column), ""))
                elif kind == xlrd.XL_CELL_NUMBER and (unit := units[cells.cell_xf_index(row, column)]):
                    unseen.units[row, column] = unit
    return unseen


def unit_in_format(code: str) -> str | None:
    """The unit that a number format such as `0 "min"` shows beside its number."""
    literals = re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0])
    return _as_unit("".join(quoted or escaped for quoted, escaped in literals))


def _as_unit(text: str) -> str | None:
    text = text.strip(" .()[]\u00a0")
    return text if text and (known_unit(text) or text in ("°F", "K", "mV", "kV")) else None


def _xlsx_units(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of each style that shows one."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    units = {
        one.get("numFmtId"): unit_in_format(one.get("formatCode", "")) for one in styles.findall("{*}numFmts/{*}numFmt")
    }
    return {
        str(place): unit
        for place, one in enumerate(styles.findall("{*}cellXfs/{*}xf"))
        if (unit := units.get(one.get("numFmtId")))
    }


def _ods_units(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of each style that shows one."""
    units: dict[str | None, str | None] = {}
    formats: dict[str, str | None] = {}
    for name in [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]:
        with archive.open(name) as part:
            for _, element in ElementTree.iterparse(part):
                tag, keys = local_name(element.tag), attributes_of(element)
                if tag == "table-row":
                    break
                if tag == "number-style":
                    units[keys.get("name")] = _as_unit("".join(element.itertext()).strip())
                elif tag == "style" and "name" in keys:
                    formats[keys["name"]] = keys.get("data-style-name") or formats.get(
                        keys.get("parent-style-name", "")
                    )
    return {style: unit for style, name in formats.items() if name and (unit := units.get(name))}
