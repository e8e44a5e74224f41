"""Long columns take quicker ways, which must give what the plain ones do."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from lotgate.base.tables import cells
from lotgate.ingest.logs import one_file
from tests.support import run


@pytest.mark.parametrize("disorder", [None, "late", "null"])
def test_the_codes_of_a_column_in_order(disorder):
    names = [f"L{n // 7:05}" for n in range(30_000)] + {None: [], "late": ["L00003"], "null": [None]}[disorder]
    codes, text = cells.distinct(pa.chunked_array([names[:12_345], names[12_345:]]))
    assert text.take(codes).to_pylist() == [name or "" for name in names]
    assert len(text) == len(set(names))


@pytest.mark.parametrize("name", ["log.csv", "log.parquet"])
def test_threads_change_no_result(write, monkeypatch, name):
    rng = np.random.default_rng(7)
    log = pd.DataFrame(
        {
            "lot": np.repeat([f"L{n:03}" for n in range(300)], 5),
            "time": rng.random(1500),
            "failed": rng.random(1500) < 0.3,
        }
    )
    log.to_csv(name, index=False) if name.endswith("csv") else log.to_parquet(name, row_group_size=400)
    plain = run(name).decisions
    monkeypatch.setattr(cells, "_MANY", 2)
    monkeypatch.setattr(one_file, "_MANY_ROWS", 2)
    pd.testing.assert_frame_equal(run(name).decisions, plain, check_exact=True)
