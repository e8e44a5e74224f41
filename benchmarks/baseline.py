"""The yardstick: read, sort by lot and time, sum each lot's time and failures, and write a CSV."""

import sys
from pathlib import Path

import pandas as pd

source, destination = sys.argv[1:]
if Path(source).is_dir():
    log = pd.concat(pd.read_csv(path, skiprows=1) for path in sorted(Path(source).iterdir()))
else:
    log = pd.read_parquet(source) if source.endswith(".parquet") else pd.read_csv(source, engine="pyarrow")
log = log.sort_values(["lot", "time"])
log["failed"] = log["status"] == "failed"
log.groupby("lot")[["time", "failed"]].sum().to_csv(destination)
