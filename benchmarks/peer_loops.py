"""Per-lot loops over the peers, run in their own environment: python peer_loops.py LOG LOTS

This prints JSON: each loop's seconds a lot, and the χ² lower limits that it found. Imports and reading are not timed,
which favours the peers.
"""

import json
import sys
import time
import warnings

import pyarrow.parquet as pq
import surpyval
from reliability.Fitters import Fit_Exponential_1P
from reliability.Reliability_testing import reliability_test_planner
from surpyval.test_planning import demonstrated_mtbf


def surpyval_fitter(times, failed):
    return surpyval.Exponential.fit(x=times, c=1 - failed.astype(int))


def reliability_fitter(times, failed):
    return Fit_Exponential_1P(times[failed], times[~failed], show_probability_plot=False, print_results=False)


def surpyval_chi_square(times, failed):
    return demonstrated_mtbf(times.sum(), int(failed.sum()), alpha_ci=0.1, failure_terminated=True)


def reliability_chi_square(times, failed):
    keys = {"number_of_failures": int(failed.sum()), "CI": 0.9, "time_terminated": False, "print_results": False}
    return reliability_test_planner(test_duration=float(times.sum()), **keys).MTBF


warnings.simplefilter("ignore")
log = next(pq.ParquetFile(sys.argv[1]).iter_batches(20 * int(sys.argv[2]))).to_pandas()
lots = {name: (rows.time.to_numpy(), (rows.status == "failed").to_numpy()) for name, rows in log.groupby("lot")}
results = {}
for function in (surpyval_fitter, reliability_fitter, surpyval_chi_square, reliability_chi_square):
    function(*next(iter(lots.values())))
    began = time.perf_counter()
    values = {name: function(*rows) for name, rows in lots.items()}
    seconds = (time.perf_counter() - began) / len(lots)
    results[function.__name__] = {"seconds": seconds, "limits": values if "chi" in function.__name__ else {}}
print(json.dumps(results))
