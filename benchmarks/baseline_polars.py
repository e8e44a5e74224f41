"""The work of baseline.py, in Polars."""

import sys

import polars as pl

source, destination = sys.argv[1:]
log = pl.read_parquet(source) if source.endswith(".parquet") else pl.read_csv(source)
sums = log.sort("lot", "time").group_by("lot", maintain_order=True)
sums.agg(pl.col("time").sum(), failed=(pl.col("status") == "failed").sum()).write_csv(destination)
