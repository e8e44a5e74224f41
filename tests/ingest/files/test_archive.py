"""Small files are read together. Each must come out as it does when it is read alone."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lotgate.ingest.logs import reader
from tests.support import run

ODD = [
    "lot,time,status\n{lot},x,F\n{lot},500,S\n",
    "lot,time,status\n{lot},5\n{lot},500,S\n",
    "lot,time,status\n\n{lot},120,F\n\n\n{lot},-5,S\n",
    "lot,time,status\n{lot},120,1\n{lot},500,0\n",
    "lot,time,status\n{lot},90 min,F\n{lot},500,S\n",
    'lot,time,status\n{lot},"1,5",F\n{lot},500,S\n',
    'lot,time,status\n"{lot}\nx",15,F\n{lot},500,oops\n',
    "lot,time,status\n{lot},500+,\n{lot},120,F",
    "lot,time,status\n,120,F\n{lot},500,S\n",
    "lot,time,status\n{lot},120,F\n{lot},500,S\nTotal,620,\n",
    "lot,time,status\n",
    "lot,time,status\r\n{lot},120,F\r\n",
    "lot,time,status\n{lot},120,F\nlot,time,status\n{lot},500,S\n",
    "Rig 2\nlot,time,status\n{lot},500,S\n",
    "time,status\n500,S\n",
    "lot,time,status,qty\n{lot},500,S,9\n{lot},100,F,1",
    "lot,time,status,qty\n{lot},500,S,9\n{lot},100,F,1\n",
    "lot,time,status,Visual\n{lot},500,S,ok\n",
    "lot,time,status,Visual\n{lot},500,S,fail\n",
    "lot,time,status,Rejects\n{lot},500,S,0\n",
    "lot,time,status,Rejects\n{lot},500,S,2\n",
    "Lot;Zeit (min);Status\n{lot};7.200,0;ausgefallen\n",
    "Lot;Zeit (min);Status\n{lot};7200,5;ok\n",
    "Lot,Hours,Units,Failures\n{lot},168,77,0\n{lot},500,77,1\n",
    "lot,total_life,failures\n{lot},9000,1\n",
]


def outcome(folder):
    result = run("logs", time_unit="h")
    record = json.loads((result.write(folder) / "run.json").read_text())
    return result.decisions, result.findings, record["inputs"]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_files_read_together_equal_the_same_files_read_alone(write, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    plain = [
        "lot,time,status\n" + "".join(f"{{lot}},{time:.1f},{rng.choice(['F', 'S'])}\n" for time in 500 * rng.random(6))
        for _ in range(30)
    ]
    for number, text in enumerate(rng.permutation([*plain, *ODD, *ODD, *ODD]).tolist()):
        write(text.format(lot=f"L{number}"), f"logs/oven={number % 2}/{number}.csv" if seed else f"logs/{number}.csv")
    for number in range(4):
        pd.DataFrame({"time": [number - 1.0, 9.0], "failed": [True, False]}).to_parquet(
            Path("logs", f"P{number}.parquet")
        )

    alone, read_alone = [], reader.read_alone
    monkeypatch.setattr(reader, "read_alone", lambda *all: alone.append(all[1].name) or read_alone(*all))
    together = outcome("together")
    assert len(together[2]) - len(alone) >= len(plain)

    monkeypatch.setattr(reader, "as_member", lambda *_: None)
    separately = outcome("separately")
    pd.testing.assert_frame_equal(together[0], separately[0], check_exact=True)
    pd.testing.assert_frame_equal(together[1], separately[1])
    assert together[2] == separately[2]
