"""A loop over surpyval's Weibull fitter, in the peers' own environment: python peer_fits.py LOG

This prints JSON: the loop's seconds, and each group's scale and shape.
"""

import json
import sys
import time

import pandas as pd
import surpyval

groups = [
    (one.time.to_numpy(), (one.status != "failed").to_numpy(int))
    for _, one in pd.read_csv(sys.argv[1]).groupby("group")
]
surpyval.Weibull.fit(*groups[0])
began = time.perf_counter()
estimates = [surpyval.Weibull.fit(*group).params.tolist() for group in groups]
print(json.dumps({"seconds": time.perf_counter() - began, "estimates": estimates}))
