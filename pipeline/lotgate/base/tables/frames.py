"""Arrow tables as DataFrames, with whole numbers and truth values that may be empty."""

import pandas as pd
import pyarrow as pa

_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
if pd.__version__.startswith("2."):  # It would make Python objects of text.
    _NULLABLE[pa.string()] = pd.StringDtype("pyarrow")


def to_frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(types_mapper=_NULLABLE.get, split_blocks=True)
