"""A report may come from anyone, so each of its files is held to a limit before it is unpacked."""

from pathlib import Path

import pyarrow.parquet as pq

from ..base.errors import LotgateError
from ..ingest.files.parquet_file import chunks_of, text_bytes

MOST_BYTES = 1 << 29
"""For a JSON file; and for any other, unless it is large on the disk too."""
_MOST_SWELLING = 500
_BYTES_A_VALUE = 8
_MOST_TIMES_ITS_CSV = 20


class OverLimit(LotgateError):
    """A file of a report is larger than lotgate would have written it."""


def check_unpacked(name: object, unpacked: int, packed: int, allowance: int = 0) -> None:
    if unpacked > max(MOST_BYTES, _MOST_SWELLING * packed, allowance):
        raise OverLimit(
            f"{name} unpacks to {unpacked >> 20:,} MiB, over the limit of {MOST_BYTES >> 20} MiB for a file that grows "
            f"over {_MOST_SWELLING}-fold. Ask for the report again."
        )


def read_json_bytes(path: Path) -> bytes:
    if path.stat().st_size > MOST_BYTES:
        raise OverLimit(f"{path} is over the limit of {MOST_BYTES >> 20} MiB. Ask for the report again.")
    return path.read_bytes()


def check_parquet(path: Path) -> None:
    """A million like lots pack very well. Their decisions.csv then shows that they are real."""
    plain = path.with_name("decisions.csv")
    allowance = _MOST_TIMES_ITS_CSV * plain.stat().st_size if plain.is_file() else 0
    packed = path.stat().st_size
    with path.open("rb") as file:
        parquet = pq.ParquetFile(file)
        chunks = chunks_of(parquet).values()
        size = sum(max(chunk.total_uncompressed_size, _BYTES_A_VALUE * chunk.num_values) for chunk in chunks)
        check_unpacked(path, size, packed, allowance)
        check_unpacked(path, size + text_bytes(file, parquet), packed, allowance)
