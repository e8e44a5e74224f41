"""The lots file: each lot's plan, units, elapsed time, recorded verdict and particulars."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ...base.errors import nearest
from ...base.findings import Error
from ...base.tables.cells import distinct
from ...base.verdicts import DISPOSITIONS, RECORDED
from ...config.input_keys import InputKeys
from ...declare.guess.guesser import Guesser
from ...stats.arrays import Array
from ...validate import doubts
from ...validate.schemas import inputs
from ...validate.schemas.violations import violations
from ..columns.cell_checks import broken_checks
from ..columns.mapped_sheet import MappedSheet
from ..columns.names import fold, read_names
from ..columns.numbers import read_counts
from ..columns.particulars import read_particulars
from ..columns.times import TimeReader
from ..columns.validation import as_category
from ..files.file_summary import FileSummary
from ..files.pieces import Piece, naming, open_sheet
from ..files.problems import Unreadable
from ..words.statuses import clean_words, look_up
from .mapping import label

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
class _Columns:
    lot: pa.Array
    plan: pa.Array
    units: Array
    elapsed: Array
    recorded: Array
    """A place in `RECORDED`, or -1."""
    decided: Array
    """A place in `DISPOSITIONS`, or -1."""


@dataclass(frozen=True)
class LotsFile:
    table: pa.Table
    """The fields of `_Columns` and the particulars, with `row` and `fault`."""
    file_summary: FileSummary


def read_lots_file(piece: Piece, keys: InputKeys) -> LotsFile:
    guide = Guesser(keys, is_log=False)
    with naming(piece.source.name), open_sheet(piece, guide) as (sheet, file_summary):
        table = label(sheet, file_summary, guide, len(sheet.names))
        columns, particulars = _read_columns(table), read_particulars(table)
        particulars |= _shown(table)
        particulars |= doubts.in_lots_file(table)
        table.broken_checks = broken_checks(table, {})
        table.warn()
        codes, folded = distinct(pa.chunked_array([fold(columns.lot.cast(pa.string()), keys.merge_lots)]))
        unnamed = np.asarray(columns.lot.is_null())
        frame = pd.DataFrame(
            {
                "lot": as_category(np.where(unnamed, -1, codes), len(folded)),
                "units": columns.units,
                "elapsed": columns.elapsed,
                "recorded": pd.Categorical.from_codes(columns.recorded, [*RECORDED, "unknown"]),
            }
        )
        broken = sorted(violations(inputs.LOTS, frame), key=lambda one: one.code != Error.NO_LOT)
        faults = table.report(broken, vars(columns))
    return LotsFile(
        pa.table(vars(columns) | particulars | {"row": table.sheet.rows, "fault": faults}).filter(~unnamed),
        file_summary,
    )


def _shown(table: MappedSheet) -> dict[str, pa.Array]:
    """The columns for certificates, as one list of texts for each lot."""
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
    by_row = pa.concat_arrays(columns).take(np.arange(rows * len(columns)).reshape(-1, rows).T.ravel() if rows else [])
    return {"shown": pa.ListArray.from_arrays(np.arange(rows + 1, dtype=np.int32) * len(columns), by_row)}


def _read_columns(table: MappedSheet) -> _Columns:
    sheet, places, count = table.sheet, table.file_format.places, len(table.sheet.rows)
    columns = _Columns(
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
