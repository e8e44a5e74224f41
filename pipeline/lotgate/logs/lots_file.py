"""The lots file: each lot's plan, units, elapsed time, recorded verdict and particulars."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from .. import doubts
from ..columns.checks import broken_checks
from ..columns.labelled import Labelled
from ..columns.names import fold, read_names
from ..columns.numbers import read_counts
from ..columns.particulars import read_particulars
from ..columns.times import TimeReader
from ..columns.validation import as_category
from ..files.account import Account
from ..files.pieces import Piece, naming, open_sheet
from ..findings import Error
from ..infer.guesser import Guesser
from ..input_keys import InputKeys
from ..schemas import inputs
from ..schemas.checks import violations
from ..stats.arrays import Array
from ..tables.cells import distinct
from ..words.statuses import clean_words, look_up
from .labelling import label

_RECORDED_WORDS = (
    "accept,accepted,acc,a,pass,passed,p,release,released,ship,shipped,approve,approved,ok,go,conforming",
    "reject,rejected,rej,r,fail,failed,f,scrap,scrapped,nok,not ok,no go,ng,nonconforming,non conforming,not accepted",
    "continue,continuing,pending,hold,on hold,open,running,in progress,in test,undecided,testing",
)
_RECORDED = {word: code for code, words in enumerate(_RECORDED_WORDS) for word in words.split(",")}
_RECORDED |= dict.fromkeys(["", "na", "n/a", "-"], -1)


@dataclass
class _Columns:
    lot: pa.Array
    plan: pa.Array
    units: Array
    elapsed: Array
    recorded: Array
    """A place in `RECORDED`, or -1."""


@dataclass(frozen=True)
class LotsFile:
    table: pa.Table
    """The fields of `_Columns` and the particulars, with `row` and `fault`."""
    account: Account


def read_lots_file(piece: Piece, keys: InputKeys) -> LotsFile:
    guide = Guesser(keys, is_log=False)
    with naming(piece.source.name), open_sheet(piece, guide) as (sheet, account):
        table = label(sheet, account, guide, len(sheet.names))
        columns, particulars = _read_columns(table), read_particulars(table)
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
                "recorded": pd.Categorical.from_codes(columns.recorded, [*inputs.RECORDED, "unknown"]),
            }
        )
        broken = sorted(violations(inputs.LOTS, frame), key=lambda one: one.code != Error.NO_LOT)
        faults = table.report(broken, vars(columns))
    return LotsFile(
        pa.table(vars(columns) | particulars | {"row": table.sheet.rows, "fault": faults}).filter(~unnamed), account
    )


def _read_columns(table: Labelled) -> _Columns:
    sheet, places, count = table.sheet, table.reading.places, len(table.sheet.rows)
    columns = _Columns(
        lot=read_names(sheet, places["lot"], keep_spaces=True),
        plan=pa.nulls(count, pa.dictionary(pa.int32(), pa.string())),
        units=np.full(count, np.nan),
        elapsed=np.full(count, np.nan),
        recorded=np.full(count, -1, np.int8),
    )
    if table.has("plan"):
        columns.plan = read_names(sheet, places["plan"])
    if table.has("elapsed"):
        reader = TimeReader(table.context, table.place("elapsed"))
        columns.elapsed = reader.read(table.place("elapsed")).values
        table.account.time_unit = reader.unit.name if reader.unit else None
    if table.has("units"):
        columns.units = read_counts(table.context, table.place("units"))
    if table.has("recorded"):
        codes, text = distinct(sheet.column(table.place("recorded")))
        columns.recorded = look_up(clean_words(text), _RECORDED, len(inputs.RECORDED))[codes]
    return columns
