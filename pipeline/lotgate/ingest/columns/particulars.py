"""Columns that say something of a whole lot: its group, its date, and the conditions of its test.

The lots file has them under their usual headers, and a log where the config maps them.
"""

import re
import unicodedata

import numpy as np
import pyarrow as pa

from ...base.findings import WarningCode
from ...base.tables.cells import distinct
from ...config.column_keys import PARTICULARS
from ...stats.arrays import Array
from ...stats.stress import ZERO_CELSIUS
from ..files.problems import Unreadable
from .dates import read_dates
from .mapped_sheet import MappedSheet
from .names import read_names
from .numbers import MISSING, UNREADABLE, Context

_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "temperature": {
        r"c|celsius": (1, 0),
        r"k|kelvin": (1, -ZERO_CELSIUS),
        r"f|fahrenheit": (5 / 9, -160 / 9),
    },
    "voltage": {r"v|volts?|vdc": (1, 0), r"mv": (1e-3, 0), r"kv": (1e3, 0)},
    "humidity": {r"% ?(rh)?|rh": (1, 0)},
}
"""Each unit's spellings, with its size and its zero in °C, volts or %."""
EARLIEST_DATE = 2 * 86_400
"""In seconds. A spreadsheet shows 0 as the start of 1900."""
_WORDS = ("mode", "by", "reason")
_BEFORE_A_UNIT = r"(deg|degrees|temp|temperature|voltage)(?=([cfk]|[mk]v)(?![a-z]))"
_CELL = re.compile(
    r"(?P<number>[-+]?(\d+(\.\d*|,\d\d?)?|\.\d+)(e[-+]?\d+)?)\s*(°|o(?=[cf])|deg(rees)?)?\s*(?P<unit>.*)"
)


def read_particulars(table: MappedSheet) -> dict[str, pa.Array]:
    return {
        role: read_particular(table, role, table.place(role)) for role in (*PARTICULARS, *_WORDS) if table.has(role)
    }


def read_particular(table: MappedSheet, role: str, place: int) -> pa.Array:
    """A condition is in °C, volts or %; a date, in seconds."""
    if role in ("group", *_WORDS):
        return read_names(table.sheet, [place])
    if role == "date":
        return pa.array(_dates(table, place))
    codes, text = distinct(table.sheet.column(place))
    words = re.findall(r"[a-z]+", re.sub(_BEFORE_A_UNIT, r"\1 ", _plain(table.sheet.label(place))))
    in_header = next((unit for word in reversed(words) if (unit := _unit(role, word))), (1, 0))
    return pa.array(np.array([_value(role, _plain(cell), in_header) for cell in text.to_pylist()], float)[codes])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-").strip()


def _unit(role: str, word: str) -> tuple[float, float] | None:
    return next((unit for spellings, unit in _UNITS[role].items() if re.fullmatch(spellings, word)), None)


def _value(role: str, cell: str, in_header: tuple[float, float]) -> float:
    if re.match(MISSING, cell):
        return np.nan
    if not (parts := _CELL.fullmatch(cell)) or not (unit := _unit(role, parts["unit"]) if parts["unit"] else in_header):
        return UNREADABLE
    return float(parts["number"].replace(",", ".")) * unit[0] + unit[1]


def _dates(table: MappedSheet, place: int) -> Array:
    """A date decides no verdict, so one that cannot be read only keeps its lot out of the trend."""
    context = Context(table.keys.model_copy(update={"timezone": "UTC"}), table.sheet)
    try:
        (seconds,), _ = read_dates(context, [place])
        problem = ""
    except Unreadable as error:
        seconds = np.full(len(table.sheet.rows), np.nan)
        problem = f"{error.cause} Under [input], set `{'` or `'.join(map(str, error.choices))}`."
    if (bad := np.flatnonzero(seconds < EARLIEST_DATE)).size:  # So is one that is `UNREADABLE`.
        problem = f"Row {table.sheet.rows[bad[0]]} has no date that can be read. Write dates as 2026-03-31."
    # The parts of a file that is read in pieces must agree on this.
    table.file_summary.settled["lot dates"] = "not all read" if problem else context.settled.get("dates", "as written")
    if problem:
        table.file_summary.caution(
            WarningCode.NO_TREND, f"Some lots are left out of the trend. {problem}", table.sheet.label(place)
        )
    seconds[bad] = np.nan
    return seconds
