"""Seeded, simulated logs for the benchmarks: python -m benchmarks.data FOLDER LAYOUT ROWS"""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

UNITS = 20
PRODUCTS = pa.array(["FT-", "SQ-", "TT-"])
CONFIG = """
[plans.fixed]
kind = "failure_terminated"
code = "B-10"
theta0 = 1000
lots = ["FT-*"]

[plans.sequential]
kind = "sequential"
theta0 = 1000
theta1 = 250
alpha = 0.05
beta = 0.10
lots = ["SQ-*"]

[plans.timed]
kind = "time_terminated"
code = "B-8"
theta0 = 1000
n = 20
lots = ["TT-*"]
"""


def simulate(lots: np.ndarray, total: int, units: int, rng: np.random.Generator) -> pa.Table:
    """The lots with these numbers, of `total`, in lot order. A row is a unit, and about one lot in six is poor."""
    product = lots * 3 // total
    mean = np.where(rng.random(len(lots)) < 1 / 6, 300.0, 1200.0)
    lives = np.round(rng.exponential(mean[:, None], (len(lots), units)), 2)
    half = np.partition(lives, units // 2 - 1, axis=1)[:, units // 2 - 1]
    end = np.where(product == 0, half, np.where(product == 1, 400.0, 260.0))[:, None]
    names = pc.binary_join_element_wise(PRODUCTS.take(product), pc.utf8_lpad(pa.array(lots).cast("string"), 8, "0"), "")
    return pa.table(
        {
            "lot": names.take(np.repeat(np.arange(len(lots)), units)),
            "time": np.minimum(lives, end).ravel(),
            "status": pa.array(["survived", "failed"]).take((lives <= end).ravel().astype(np.int8)),
        }
    )


def write_csv(table: pa.Table, path: Path) -> None:
    with path.open("wb") as file:
        file.write(f"{','.join(table.column_names)}\n".encode())
        csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def write(folder: Path, layout: str, rows: int) -> None:
    """`ordered`, `shuffled` and `huge` are one file, as Parquet and CSV. `spread` deals each lot over 20 files.

    `archive` is a CSV file for each lot.
    """
    rng = np.random.default_rng(108)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.toml").write_text(CONFIG)
    units = rows // 6 if layout == "huge" else UNITS
    lots = np.arange(rows // units)
    if layout == "archive":
        (folder / "logs").mkdir(exist_ok=True)
        table = simulate(lots, len(lots), units, rng)
        for lot in lots.tolist():
            write_csv(table.slice(lot * units, units), folder / f"logs/{lot:06}.csv")
        return
    if layout != "spread":
        table = simulate(lots, len(lots), units, rng)
        table = table if layout == "ordered" else table.take(rng.permutation(len(table)))
        pq.write_table(table, folder / "log.parquet")
        write_csv(table, folder / "log.csv")
        return
    (folder / "logs").mkdir(exist_ok=True)
    with ExitStack() as stack:
        schema = simulate(lots[:1], 1, units, rng).schema
        files = [stack.enter_context(pq.ParquetWriter(folder / f"logs/{n:02}.parquet", schema)) for n in range(20)]
        for chunk in np.array_split(rng.permutation(lots), max(len(lots) // 250_000, 1)):
            table = simulate(chunk, len(lots), units, rng)
            for file, own in zip(files, np.array_split(rng.permutation(len(table)), len(files)), strict=True):
                file.write_table(table.take(own))


if __name__ == "__main__":
    write(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
