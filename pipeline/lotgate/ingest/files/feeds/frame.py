"""A pandas DataFrame, or any table that offers an Arrow stream, as those of Polars and DuckDB do."""

from typing import Any

import pandas as pd
import pyarrow as pa

from ....base.errors import LotgateError
from ....config.loading import Config
from ..columnar import WAS_NUMBER
from ..pieces import Piece
from ..sources import Source


def claims(given: Any) -> bool:
    return isinstance(given, pd.DataFrame) or hasattr(given, "__arrow_c_stream__")


def fetch(given: Any, config: Config, label: str) -> Piece:
    if isinstance(given, pd.DataFrame):
        return Piece(Source(label, ""), _from_pandas(given))
    try:
        table = pa.RecordBatchReader.from_stream(given).read_all()
    except (pa.ArrowException, TypeError, OSError) as error:
        raise LotgateError(
            f"{label}: this {type(given).__name__} gives no table ({error!s:.200}). Pass one with named columns."
        ) from None
    return Piece(Source(label, ""), table.replace_schema_metadata())


def _from_pandas(frame: pd.DataFrame) -> pa.Table:
    """A copy, which later changes to the frame cannot reach. Named levels of the index count as columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns, marks = [], {}
    for place in range(frame.shape[1]):
        series = frame.iloc[:, place].copy()
        try:
            columns.append(pa.array(series, from_pandas=True))
        except (pa.ArrowException, OverflowError):  # Values of mixed types are read as they would be written.
            columns.append(pa.array(series.astype(object).where(series.notna(), "").map(str), pa.string()))
            marks[f"{WAS_NUMBER}{place}"] = pa.array(
                [not isinstance(cell, str) for cell in series.tolist()], pa.bool_()
            )
    return pa.table([*columns, *marks.values()], names=[*map(str, frame.columns), *marks])
