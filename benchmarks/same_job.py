"""What a user would write instead of lotgate, for one plan: python same_job.py LOG DECISIONS.csv

It validates the log, counts each lot's failures, decides, takes chi-square limits, and writes CSV and Parquet.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa
from scipy import stats

STOP_TIME = 260.0
MOST_FAILURES = 7
CONFIDENCE = 0.90

source, destination = map(Path, sys.argv[1:])
log = pd.read_parquet(source) if source.suffix == ".parquet" else pd.read_csv(source, engine="pyarrow")

columns = {
    "lot": pa.Column(str),
    "time": pa.Column(float, pa.Check.ge(0)),
    "status": pa.Column(str, pa.Check.isin(["failed", "survived"])),
}
if "serial" in log:
    schema = pa.DataFrameSchema(columns | {"serial": pa.Column(str)}, unique=["lot", "serial"])
else:
    schema = pa.DataFrameSchema(columns)
log = schema.validate(log, lazy=True)

log["failed"] = (log["status"] == "failed") & (log["time"] <= STOP_TIME)
log["life"] = log["time"].clip(upper=STOP_TIME)
lots = log.groupby("lot").agg(units=("life", "size"), failures=("failed", "sum"), total_life=("life", "sum"))

lots["verdict"] = np.where(lots["failures"] <= MOST_FAILURES, "accept", "reject")
lots["mean_lower"] = 2 * lots["total_life"] / stats.chi2.ppf(CONFIDENCE, 2 * lots["failures"] + 2)
lots["mean_upper"] = 2 * lots["total_life"] / stats.chi2.ppf(1 - CONFIDENCE, 2 * lots["failures"])

lots.to_csv(destination)
lots.to_parquet(destination.with_suffix(".parquet"))
