"""A pandas DataFrame, or any table that offers an Arrow stream, as those of Polars and DuckDB do."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ....base.errors import LotgateError
from ....config.loading import Config
from ..pieces import Piece
from ..problems import check_fits
from ..python_values import Values, as_table, from_python
from ..sources import Source


def claims(given: Any) -> bool:
    return isinstance(given, pd.DataFrame) or hasattr(given, "__arrow_c_stream__")


def fetch(given: Any, config: Config, label: str) -> Piece:
    if isinstance(given, pd.DataFrame):
        return Piece(Source(label, ""), _from_pandas(given))
    try:
        table = _from_stream(given, label)
    except (pa.ArrowException, TypeError, OSError) as error:
        raise LotgateError(
            f"{label}: this {type(given).__name__} gives no table ({error!s:.200}). Pass one with named columns."
        ) from None
    return Piece(Source(label, ""), table.replace_schema_metadata())


def _from_stream(stream: Any, label: str) -> pa.Table:
    """A table is in memory already, but a stream may have no end."""
    if isinstance(stream, pa.Table):
        return stream
    reader, batches, held = pa.RecordBatchReader.from_stream(stream), [], 0
    for batch in reader:
        batches.append(batch)
        held += _size(batch)
        check_fits(held, label)
    return pa.Table.from_batches(batches, reader.schema)


def _size(batch: pa.RecordBatch) -> int:
    """Batches may be slices that share their buffers. Arrow cannot measure a slice of every type."""
    try:
        return batch.nbytes
    except pa.ArrowException:
        return batch.get_total_buffer_size()


def _from_pandas(frame: pd.DataFrame) -> pa.Table:
    """A copy, which later changes to the frame cannot reach. Named levels of the index count as columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_values(frame.iloc[:, place].copy()) for place in range(frame.shape[1])]
    return as_table(list(map(str, frame.columns)), columns)


def _values(series: pd.Series) -> Values:
    """Arrow would force objects of several types into the first one's, as date-times into dates."""
    kinds = series.cat.categories if isinstance(series.dtype, pd.CategoricalDtype) else series
    if kinds.dtype != object or pd.api.types.infer_dtype(kinds) == "string":
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            return Values(pa.array(series, from_pandas=True))
    objects = series.astype(object)
    return from_python([_plain(value) for value in objects.where(objects.notna(), None).tolist()])


def _plain(value: Any) -> Any:
    """Return one of NumPy's scalars as Python's own."""
    if not isinstance(value, np.generic):
        return value
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, np.timedelta64):
        return value.astype("timedelta64[us]").item()
    return float(str(value)) if isinstance(value, np.floating) else value.item()
