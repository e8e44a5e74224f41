"""Find a workbook's table from the first rows of its sheets."""

from ...base.settings import Settings
from ..files.problems import Unreadable
from ..files.workbook import TablePlace
from . import header_search
from .finder import FormatFinder


def find_table(tops: dict[str, list[list[str]]], finder: FormatFinder, key: str) -> TablePlace:
    """`tops` has each sheet's first rows, and `key` is the config's key for the sheet."""
    if finder.is_log and finder.keys.header_row == 0:
        filled = [name for name, top in tops.items() if top]
        name = _only_sheet(filled, filled, key)
        return TablePlace(name, header_search.numbered(len(tops[name][0])), header_row=0, units=[], title=[])
    headers = {name: found for name, top in tops.items() if (found := header_search.find_header(top, finder))}
    name = _only_sheet(list(headers), [name for name, found in headers.items() if found.has_key], key)
    top, found = tops[name], headers[name]
    header_search.check_nothing_lost(top, found, finder)
    units = header_search.units_below(top, found, finder)
    title, height = header_search.title_above(top, found), found.last - found.place + 1
    return TablePlace(name, found.names, found.place + 1, units, title, height)


def _only_sheet(with_header: list[str], with_key_column: list[str], key: str) -> str:
    if not with_header:
        raise Unreadable("the workbook is empty, or has no header row. Add a row that names the columns.")
    if len(with_key_column) > 1:
        cause = f"the sheets {', '.join(map(repr, with_key_column))} could each be the one to read."
        raise Unreadable(cause, *(Settings(**{key: name}) for name in with_key_column[:10]))
    return (with_key_column or with_header)[0]
