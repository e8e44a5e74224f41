"""The lots file: each lot's plan, units, elapsed time, recorded verdict and particulars."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...base.errors import nearest
from ...base.report_files import LISTED_CELLS
from ...base.tables.cells import distinct
from ...base.verdicts import DISPOSITIONS, RECORDED
from ...stats.arrays import Array
from ..columns.bounded import read_bounded
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import read_names
from ..columns.numbers import read_counts
from ..columns.particulars import read_particulars
from ..columns.times import TimeReader
from ..files.pieces import Piece
from ..files.problems import Unreadable
from ..files.sources import Source
from ..formats.finder import FormatFinder
from ..words.statuses import clean_words, look_up
from .mapping import map_sheet
from .opening import open_sheet

_RECORDED_WORDS = (
    "accept,accepted,acc,a,pass,passed,p,release,released,ship,shipped,approve,approved,ok,go,conforming",
    "reject,rejected,rej,r,fail,failed,f,scrap,scrapped,nok,not ok,no go,ng,nonconforming,non conforming,not accepted",
    "continue,continuing,pending,hold,on hold,open,running,in progress,in test,undecided,testing",
)
_RECORDED = {word: code for code, words in enumerate(_RECORDED_WORDS) for word in words.split(",")}
_DECIDED = {
    "scrapped": "scrap,scrapped",
    "waived": "waive,waived,waiver,concession,use as is",
    "retested": "retest,retested",
    "hold": "hold,on hold",
}
"""These say what became of a lot. A waiver or a retest is no verdict, so it cannot differ from the plan's."""
_DISPOSITION = {word: DISPOSITIONS.index(name) for name, words in _DECIDED.items() for word in words.split(",")}
_RECORDED = dict.fromkeys(["", "na", "n/a", "-", *_DISPOSITION], -1) | _RECORDED


@dataclass
class LotColumns:
    lot: pa.Array
    plan: pa.Array
    units: Array
    elapsed: Array
    recorded: Array
    """A place in `RECORDED`, or -1."""
    decided: Array
    """A place in `DISPOSITIONS`, or -1."""


@dataclass(frozen=True)
class TypedLotsFile:
    source: Source
    table: MappedSheet
    columns: LotColumns
    particulars: dict[str, pa.Array]
    """By role; under `shown`, the columns for certificates; and under `LISTED_CELLS`, all of them."""
    bounded: dict[int, Array]
    """The numbers in each column to which the config's `checks` give a `min` or a `max`."""


def read_lots_file(piece: Piece, finder: FormatFinder) -> TypedLotsFile:
    with open_sheet(piece, finder) as (sheet, file_summary):
        table = map_sheet(sheet, file_summary, finder, len(sheet.names))
        columns = _read_columns(table)
        particulars = read_particulars(table) | _shown(table) | {LISTED_CELLS: _cells(table)}
        return TypedLotsFile(piece.source, table, columns, particulars, read_bounded(table, {}))


def _shown(table: MappedSheet) -> dict[str, pa.Array]:
    """Return the columns for certificates, as one list of texts for each lot."""
    columns = []
    for header in table.keys.shown:
        if not (places := table.file_format.named(header)):
            raise Unreadable(
                f"[certificate] show names the column {header!r}, which is "
                f"missing.{nearest(header, table.sheet.names)} Correct the config, or add the column."
            )
        columns.append(read_names(table.sheet, places[:1]).cast(pa.string()))
    if not columns:
        return {}
    rows = len(table.sheet.rows)
    row_by_row = np.arange(len(columns) * rows).reshape(len(columns), rows).T.ravel()
    offsets = np.arange(rows + 1, dtype=np.int32) * len(columns)
    return {"shown": pa.ListArray.from_arrays(offsets, pa.concat_arrays(columns).take(row_by_row))}


def _cells(table: MappedSheet) -> pa.StructArray:
    """Return every column as text, for the scorecard. Of two with one header, the first counts."""
    places = {table.sheet.label(place): place for place in reversed(range(len(table.sheet.names)))}
    headers = sorted(places)
    columns = [read_names(table.sheet, [places[header]]).cast(pa.string()) for header in headers]
    return pa.StructArray.from_arrays(columns, headers)


def _read_columns(table: MappedSheet) -> LotColumns:
    sheet, places, count = table.sheet, table.file_format.places, len(table.sheet.rows)
    columns = LotColumns(
        lot=read_names(sheet, places["lot"], keep_spaces=True),
        plan=pa.nulls(count, pa.dictionary(pa.int32(), pa.string())),
        units=np.full(count, np.nan),
        elapsed=np.full(count, np.nan),
        recorded=np.full(count, -1, np.int8),
        decided=np.full(count, -1, np.int8),
    )
    if table.has("plan"):
        columns.plan = read_names(sheet, places["plan"])
    if table.has("elapsed"):
        reader = TimeReader(table.context, table.place("elapsed"))
        columns.elapsed = reader.read(table.place("elapsed")).values
        table.file_summary.time_unit = reader.unit.name if reader.unit else None
    if table.has("units"):
        columns.units = read_counts(table.context, table.place("units"))
    if table.has("recorded"):
        codes, text = distinct(sheet.column(table.place("recorded")))
        columns.recorded = look_up(clean_words(text), _RECORDED, len(RECORDED))[codes]
        columns.decided = look_up(clean_words(text), _DISPOSITION, -1)[codes]
    return columns
