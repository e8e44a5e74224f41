"""What a worker runs: read pieces and split their rows into shares by lot, then decide one share."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ...base.findings import Findings
from ...base.lot_names import fold
from ...base.tables.cells import distinct
from ...config.input_keys import InputKeys
from ...ingest.columns.names import as_plain_numerals
from ...ingest.file_index import Files
from ...ingest.files.file_summary import FileSummary
from ...ingest.files.pieces import Piece
from ...ingest.files.problems import Unreadable
from ...ingest.formats.choice import Formats
from ...ingest.logs.cutting import cut
from ...ingest.logs.reader import read_logs
from ...stats.segments import group_order
from ...validate.files.whole_input import validate_logs
from ..partition import DecideLots, Partition


@dataclass(frozen=True)
class Receipt:
    """What one reading task did."""

    file_summaries: dict[int, FileSummary]
    stamp: bytes
    """Stands for the bytes that were read. Each share's rows carry it too, since a lost task is run again."""
    error: Unreadable | None = None


def survey(files: list[Piece], formats: Formats, rows: int) -> list[tuple[list[Piece], int]]:
    """Return each file's pieces of about `rows` rows, and an estimate of all its rows."""
    return [
        cut(file.source, formats.of_log(file.source), rows) if file.frame is None else ([file], len(file.frame))
        for file in files
    ]


def read(pieces: list[tuple[int, Piece]], formats: Formats, shares: int) -> tuple[Receipt | bytes, ...]:
    """Return a receipt, and then each share's rows."""
    try:
        logs = validate_logs(read_logs(pieces, formats))
    except Unreadable as error:
        return Receipt({}, b"", error), *[b""] * shares
    hashes = [(number, summary.facts) for number, summary in logs.summaries.items()]
    stamp = hashlib.sha256(repr(hashes).encode()).digest()
    rows = logs.rows.replace_schema_metadata({"stamp": stamp})
    return Receipt(logs.summaries, stamp), *split(rows, formats.keys, shares)


def split(table: pa.Table, keys: InputKeys, shares: int) -> list[bytes]:
    """All spellings of a lot's name fall in one share, so that every rule on a lot can be applied there."""
    codes, names = distinct(table["lot"])
    hashes = pd.util.hash_array(np.asarray(as_plain_numerals(fold(names, keys.merge_lots))), categorize=False)
    share = (hashes % np.uint64(shares)).astype(np.int32)[codes]
    table = table.combine_chunks()
    parts = np.split(group_order(share), np.cumsum(np.bincount(share, minlength=shares))[:-1])
    return [_pack(table.take(rows)) for rows in parts]


def _pack(table: pa.Table) -> bytes:
    """Compressed bytes are quick to move and to spill, and Dask knows their true size."""
    columns = [c.cast(pa.string()).dictionary_encode() if pa.types.is_dictionary(c.type) else c for c in table.columns]
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(pa.table(columns, table.schema))
    return sink.getvalue().to_pybytes()


def _unpack(data: bytes) -> pa.Table:
    return pa.ipc.open_stream(data).read_all()


@dataclass(frozen=True)
class PackedShare:
    """A decided share. It stays compressed while the workers need the machine's memory."""

    lots: bytes
    findings: Findings
    stamps: set[bytes]
    """Those of the rows that reached it."""

    def unpacked(self) -> Partition:
        return Partition(_unpack(self.lots), self.findings)


def decide_packed(parts: list[bytes], listed: bytes | None, run: tuple[Files, DecideLots]) -> PackedShare:
    tables = list(map(_unpack, parts))
    stamps = {table.schema.metadata[b"stamp"] for table in tables}
    rows = pa.concat_tables(tables, promote_options="default").replace_schema_metadata()
    files, decide_lots = run
    share = decide_lots(files.number(rows), listed and _unpack(listed), files)
    packed = PackedShare(_pack(share.lots), share.findings, stamps)
    del share, rows, tables
    pa.default_memory_pool().release_unused()
    return packed
