"""The yardstick: read, sort by lot and time, sum each lot's time and failures, and write a CSV."""

import sys

import pandas as pd

source, destination = sys.argv[1:]
log = pd.read_parquet(source) if source.endswith(".parquet") else pd.read_csv(source, engine="pyarrow")
log = log.sort_values(["lot", "time"])
log["failed"] = log["status"] == "failed"
log.groupby("lot")[["time", "failed"]].sum().to_csv(destination)
