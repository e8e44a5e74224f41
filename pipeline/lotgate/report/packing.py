"""A table in the compact form that the page's script reads, made with no loop over its rows.

Each column is its distinct values, and a code for each row. Every buffer is deflated, which makes a large page five
times smaller, and written in base64, so that no text of a user's can be taken for markup. `page/lots.js` unpacks it.
"""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def packed(table: pa.Table) -> str:
    """Return JSON that is safe inside a script element. Each column must hold text, numbers or truth values."""
    columns = {name: _column(table[name].combine_chunks()) for name in table.column_names}
    return json.dumps({"count": len(table), "columns": columns})


def _column(values: pa.Array) -> dict[str, Any]:
    """Text that is not a dictionary already is taken to differ from row to row, and gets no codes."""
    if pa.types.is_string(values.type):
        return _texts(values)
    coded = values if pa.types.is_dictionary(values.type) else pc.dictionary_encode(values)
    distinct = coded.dictionary
    code_of_null = len(distinct)
    codes = np.asarray(coded.indices.fill_null(code_of_null)).astype(np.min_scalar_type(code_of_null).newbyteorder("<"))
    # Codes have runs, but few longer patterns, and it is slow to look for those.
    column = {"codes": _deflated(codes, zlib.Z_RLE), "code_bytes": codes.itemsize}
    if pa.types.is_string(distinct.type):
        return column | _texts(distinct)
    return column | {"numbers": _deflated(np.asarray(distinct).astype("<f8"))}


def _texts(texts: pa.Array) -> dict[str, str]:
    lengths = np.asarray(pc.binary_length(texts)).astype("<u4")
    as_one_list = pa.ListArray.from_arrays([0, len(texts)], texts)
    return {"lengths": _deflated(lengths), "text": _deflated(pc.binary_join(as_one_list, "")[0].as_buffer())}


def _deflated(buffer: Any, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> str:
    compressor = zlib.compressobj(zlib.Z_BEST_SPEED, strategy=strategy)
    return base64.b64encode(compressor.compress(buffer) + compressor.flush()).decode("ascii")
