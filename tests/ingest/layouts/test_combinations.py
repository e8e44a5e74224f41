"""Where two layouts meet, the meaning is defined or the lot is refused."""

import pytest

from tests.support import SHOW, codes, run, totals


@pytest.mark.parametrize(
    ("files", "keys"),
    [
        (["lot,time,status\nA,5,left\nA,9,S\n"], {"time_is": "gap"}),
        (["lot,failures,total_life\nA,1,50\n", "lot,time,status\nA,9,S\n"], {}),
        (["lot,time,units,failures\nA,50,5,0\n", "lot,time,status\nA,9,S\n"], {}),
        (["lot,time\nA,5\n", "lot,time,status\nA,9,S\n"], {"files": [{"match": "0.csv", "failures_only": True}]}),
    ],
)
def test_a_combination_with_no_meaning_is_refused(write, files, keys):
    for number, text in enumerate(files):
        write(text, f"logs/{number}.csv")
    result = run("logs", SHOW | {"n": 1}, **keys)
    assert (totals(result), codes(result, "error")) == ({"A": "invalid"}, {"layout_conflict"})


def test_lots_in_different_layouts_share_a_run(write):
    write("lot,failures,total_life\nsummary,1,50\n", "logs/1.csv")
    write("lot,time,status\nsockets,4,F\nsockets,9,S\n", "logs/2.csv")
    write("lot,start,time,status\nlate,0,4,F\nlate,4,9,S\n", "logs/3.csv")
    assert totals(run("logs", replacement=True)) == {"late": (2, 1, 9), "sockets": (1, 1, 9), "summary": (None, 1, 50)}
