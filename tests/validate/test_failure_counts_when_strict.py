"""A strict format that calls a column unused does not hide the failures that the column counts."""

from tests.support import run, verdicts

FORMAT = {
    "strict": True,
    "columns": {"lot": "Lot", "time": "Hours", "count": "Qty", "status": "Result"},
    "survived": ["PASS"],
    "unused": ["Rejects"],
}


def test_rejects_in_an_unused_column_hold_back_their_own_lot(write):
    log = write("Lot,Hours,Qty,Result,Rejects\nK1,800,60,PASS,2\nK2,800,60,PASS,0\n")
    result = run(log, **FORMAT)
    assert verdicts(result) == {"K1": "invalid", "K2": "accept"}
    assert set(result.findings.rule.dropna()) == {"failure_counts"}


def test_an_unused_column_with_no_rejects_raises_no_doubt(write):
    log = write("Lot,Hours,Qty,Result,Rejects\nK1,800,60,PASS,0\nK2,800,60,PASS,0\n")
    result = run(log, **FORMAT)
    assert verdicts(result) == {"K1": "accept", "K2": "accept"}
    assert result.findings.empty
