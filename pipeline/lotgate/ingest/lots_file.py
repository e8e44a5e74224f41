"""The lots file: each lot's plan, units, elapsed time and recorded verdict."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ..config import InputKeys
from ..findings import Error
from ..schemas import inputs
from ..schemas.checks import violations
from .cells import distinct
from .names import fold, read_names
from .numbers import Context, read_counts
from .parsed import Account, Parsed
from .pieces import Piece, naming, open_sheet
from .preparation import prepare
from .roles import Expected
from .status import clean_words, look_up
from .times import TimeReader
from .validation import as_category

_RECORDED_WORDS = (
    "accept,accepted,acc,a,pass,passed,p,release,released,ship,shipped,approve,approved,ok,go,conforming",
    "reject,rejected,rej,r,fail,failed,f,scrap,scrapped,nok,not ok,no go,ng,nonconforming,non conforming,not accepted",
    "continue,continuing,pending,hold,on hold,open,running,in progress,in test,undecided,testing",
)
_RECORDED = {word: code for code, words in enumerate(_RECORDED_WORDS) for word in words.split(",")}
_RECORDED |= dict.fromkeys(["", "na", "n/a", "-"], -1)


@dataclass(frozen=True)
class LotsFile:
    table: pa.Table
    """`lot`, `plan`, `units`, `elapsed`, `recorded` (a place in `RECORDED`, or -1), `row` and `fault`."""
    account: Account


def read_lots_file(piece: Piece, keys: InputKeys) -> LotsFile:
    expected = Expected(keys, is_log=False)
    with naming(piece.source.name), open_sheet(piece, expected) as (sheet, account):
        parsed = prepare(sheet, account, expected, {})
        _read_columns(parsed, Context(keys, parsed.sheet))
        parsed.describe()
        columns = parsed.columns
        codes, folded = distinct(pa.chunked_array([fold(columns["lot"].cast(pa.string()), keys.merge_lots)]))
        unnamed = np.asarray(columns["lot"].is_null())
        frame = pd.DataFrame(
            {
                "lot": as_category(np.where(unnamed, -1, codes), len(folded)),
                "units": columns["units"],
                "elapsed": columns["elapsed"],
                "recorded": pd.Categorical.from_codes(columns["recorded"], [*inputs.RECORDED, "unknown"]),
            }
        )
        broken = sorted(violations(inputs.LOTS, frame), key=lambda one: one.code != Error.NO_LOT)
        faults = parsed.report(broken)
    return LotsFile(pa.table(columns | {"row": parsed.sheet.rows, "fault": faults}).filter(~unnamed), account)


def _read_columns(parsed: Parsed, context: Context) -> None:
    sheet, places, count = parsed.sheet, parsed.roles.places, len(parsed.sheet.rows)
    columns = parsed.columns = {
        "lot": read_names(sheet, places["lot"], keep_spaces=True),
        "plan": pa.nulls(count, pa.dictionary(pa.int32(), pa.string())),
        "units": np.full(count, np.nan),
        "elapsed": np.full(count, np.nan),
        "recorded": np.full(count, -1, np.int8),
    }
    if "plan" in places:
        columns["plan"] = read_names(sheet, places["plan"])
    if "elapsed" in places:
        reader = TimeReader(context, places["elapsed"][0])
        columns["elapsed"] = reader.read(places["elapsed"][0]).values
        parsed.account.how["time_unit"] = reader.unit.name if reader.unit else None
    if "units" in places:
        columns["units"] = read_counts(context, places["units"][0])
    if "recorded" in places:
        codes, text = distinct(sheet.column(places["recorded"][0]))
        columns["recorded"] = look_up(clean_words(text), _RECORDED, len(inputs.RECORDED))[codes]
    parsed.account.how |= context.settled
