"""Seeded, simulated logs for the benchmarks: python -m benchmarks.data FOLDER LAYOUT ROWS"""

import json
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
ROLES = ("lot", "serial", "date", "time", "status")
FORMAT = """
[input]
strict = true
layout = "units"
failed = ["failed"]
survived = ["survived"]
time_unit = "h"
checks.time = { max = 100000 }
"""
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


def as_a_laboratory_keeps(table: pa.Table, rng: np.random.Generator) -> pa.Table:
    """Twelve columns. Each unit has a serial number, and one in ten a comment, a third of which are its own."""
    row = np.arange(len(table))
    lot, number = row // UNITS, pc.utf8_lpad(pa.array(row).cast("string"), 9, "0")

    def by_lot(*words: object) -> pa.Array:
        return pa.array(words).take(rng.integers(len(words), size=lot[-1] + 1)[lot])

    began = np.datetime64("2020-01-01") + lot * 2000 // (lot[-1] + 1)
    ended = began.astype("M8[s]") + (table["time"].to_numpy() * 3600).astype("m8[s]")
    remark = pa.array(["visual check done", "moved to slot 3", "see photo"]).take(row % 3)
    remark = pc.if_else(row % 3 == 2, pc.binary_join_element_wise(remark, number, " "), remark)
    return pa.table(
        {
            "lot": table["lot"],
            "serial": pc.binary_join_element_wise("SN", number, ""),
            "part": by_lot(*(f"PN-{4000 + one}" for one in range(40))),
            "operator": by_lot("AK", "BM", "CT", "DL", "EW"),
            "chamber": by_lot(*(f"Oven {one}" for one in "ABCDEF")),
            "slot": row % UNITS + 1,
            "date": began,
            "logged": ended,
            "temperature": np.round(rng.normal(85, 0.3, len(row)), 1),
            "time": table["time"],
            "status": table["status"],
            "comment": pc.if_else(rng.random(len(row)) < 0.1, remark, None),
        }
    )


def declared(headers: list[str]) -> str:
    roles = {"unit" if name == "serial" else name: name for name in headers if name in ROLES}
    columns = ", ".join(f'{role} = "{name}"' for role, name in roles.items())
    unused = [name for name in headers if name not in ROLES]
    return f"{FORMAT}columns = {{ {columns} }}\nunused = {json.dumps(unused)}\n{CONFIG}"


def word_for(number: int) -> str:
    return "q" + "".join(chr(ord("a") + int(digit)) for digit in str(number))


def write_csv(table: pa.Table, path: Path, title: str = "") -> None:
    with path.open("wb") as file:
        file.write(f"{title}{','.join(table.column_names)}\n".encode())
        csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def write(folder: Path, layout: str, rows: int) -> None:
    """`laboratory`, `ordered`, `shuffled` and `huge` are one file, as Parquet and CSV. `spread` deals each lot over 20.

    `archive` is a CSV file for each lot, with a title and a date. In `titled`, each title has a word of its own.
    Each gets declared.toml and guessed.toml.
    """
    rng = np.random.default_rng(108)
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    units = rows // 6 if layout == "huge" else UNITS
    lots = np.arange(rows // units)
    table = simulate(lots[: 1 if layout == "spread" else None], len(lots), units, rng)
    if layout in ("archive", "titled"):
        table = as_a_laboratory_keeps(table, rng).select(["lot", "date", "time", "status"])
        for lot in lots.tolist():
            title = f"Life test record {word_for(lot) if layout == 'titled' else lot}\n"
            write_csv(table.slice(lot * units, units), folder / f"logs/{lot:06}.csv", title)
    elif layout == "spread":
        with ExitStack() as stack:
            paths = (folder / f"logs/{n:02}.parquet" for n in range(20))
            files = [stack.enter_context(pq.ParquetWriter(path, table.schema)) for path in paths]
            for chunk in np.array_split(rng.permutation(lots), max(len(lots) // 250_000, 1)):
                table = simulate(chunk, len(lots), units, rng)
                for file, own in zip(files, np.array_split(rng.permutation(len(table)), len(files)), strict=True):
                    file.write_table(table.take(own))
    else:
        table = as_a_laboratory_keeps(table, rng) if layout == "laboratory" else table
        table = table.take(rng.permutation(len(table))) if layout in ("shuffled", "huge") else table
        pq.write_table(table, folder / "log.parquet")
        write_csv(table, folder / "log.csv")
    (folder / "guessed.toml").write_text(CONFIG)
    (folder / "declared.toml").write_text(declared(table.column_names))


if __name__ == "__main__":
    write(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
