"""The tables of a report, as Parquet, and as CSV that a spreadsheet can open safely."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from ..base.tables.frames import to_frame
from ..base.text import FORMULA, PLAIN_NUMBER, inert

ROW_GROUP = 1 << 16
_FEW_VALUES = [
    "group",
    "acceleration",
    "first_file",
    "last_file",
    "plan",
    "kind",
    "verdict",
    "limit_method",
    "recorded",
    "units",
    "failures",
    "decision_failures",
]


def write_parquet(table: pa.Table, path: Path) -> None:
    """The metadata tells pandas that a column of whole numbers or truth values may have gaps."""
    table = table.replace_schema_metadata(pa.Schema.from_pandas(to_frame(table[:0]), preserve_index=False).metadata)
    with pa.OSFile(str(path), "wb") as file:
        pq.write_table(
            table,
            file,
            ROW_GROUP,
            use_dictionary=_FEW_VALUES,
            write_statistics=["lot", "verdict"],
            write_batch_size=ROW_GROUP,
        )


def write_csv(table: pa.Table, path: Path) -> None:
    options = csv.WriteOptions(batch_size=8192, include_header=False)
    with pa.OSFile(str(path), "wb") as file:
        file.write(f"{','.join(map(_header, table.column_names))}\n".encode())
        csv.write_csv(pa.table(list(map(_inert, table.columns)), table.schema), file, options)


def _header(name: str) -> str:
    return name if name.isidentifier() else '"' + inert(name).replace('"', '""') + '"'


def _inert(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Put an apostrophe before text that a spreadsheet would run as a formula. A plain number is not one."""
    # Every character that can begin a formula sorts before "A".
    if column.type != pa.string() or column.null_count == len(column) or not pc.any(pc.less(column, "A")).as_py():
        return column
    is_formula = pc.and_not(
        pc.match_substring_regex(column, FORMULA),
        pc.match_substring_regex(column, PLAIN_NUMBER),
    )
    if not pc.any(is_formula).as_py():
        return column
    return pc.if_else(is_formula, pc.binary_join_element_wise("'", column, ""), column)


def read_csv(path: Path, schema: pa.Schema) -> pa.Table:
    """What `write_csv` wrote, without its apostrophes."""
    converting = csv.ConvertOptions(
        column_types=schema, strings_can_be_null=True, quoted_strings_can_be_null=False, null_values=[""]
    )
    table = csv.read_csv(path, parse_options=csv.ParseOptions(newlines_in_values=True), convert_options=converting)
    columns = [
        pc.replace_substring_regex(one, r"^'([\t\r\n]|\s*[-=+@])", r"\1") if one.type == pa.string() else one
        for one in table.columns
    ]
    return pa.table(columns, names=table.column_names)
