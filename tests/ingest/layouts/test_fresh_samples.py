"""Readpoints at which `repeats` says whether the samples are fresh, or followed. Totals are worked by hand."""

import pytest

from tests.support import SHOW, offered, run, summed

FORMAT = {
    "strict": True,
    "layout": "readpoints",
    "columns": {"lot": "Lot", "time": "Hours", "units": "SS", "failures": "Fails"},
    "unused": ["Oven"],
}
ONE = "Lot,Hours,SS,Fails,Oven\nA,100,20,1,1\nA,500,20,1,1\n"
SECOND = "A,100,20,0,2\nA,500,20,0,2\n"


def test_each_inspection_is_of_a_fresh_sample(write):
    assert summed(run(write(ONE), **FORMAT, repeats="add")) == [40, 2, 19 * 100 + 19 * 500]


@pytest.mark.parametrize(
    ("log", "plan", "keys", "right"),
    [
        (ONE, SHOW, {"repeats": "samples", "failures_are": "new"}, [20, 2, 100 + 18 * 500]),
        (ONE + SECOND, SHOW, {"repeats": "add", "failures_are": "new"}, [40, 2, 100 + 38 * 500]),
        (ONE.replace("500,20", "500,19"), SHOW, {"repeats": "add", "failures_are": "new"}, [20, 2, 100 + 18 * 500]),
        (ONE, SHOW | {"n": 20}, {"repeats": "add", "failures_are": "new"}, [20, 2, 100 + 18 * 500]),
        (ONE, SHOW, {"repeats": "add", "failures_are": "cumulative"}, [20, 1, 19 * 500]),
    ],
)
def test_samples_that_are_followed_count_once(write, log, plan, keys, right):
    assert summed(run(write(log), plan, **FORMAT, **keys)) == right


@pytest.mark.parametrize(("row", "cause"), [("A,900,,0,1", "of how many units"), ("A,900,2,3,1", "more failures than")])
def test_a_sample_that_cannot_be_is_an_error(write, row, cause):
    (error,) = run(write(f"{ONE}{row}\n"), **FORMAT, repeats="add").findings.itertuples()
    assert cause in error.message
    assert error.row == 4


def test_a_repeated_row_is_held_under_a_strict_format(write):
    result = run(write(ONE + "A,500,20,1,1\n"), **FORMAT, failures_are="new")
    assert summed(result) == "invalid"
    assert set(offered(result)) == {'repeats = "latest"', 'repeats = "samples"'}


def test_a_column_of_ovens_tells_samples_apart(write):
    assert summed(run(write(ONE + SECOND), **FORMAT, failures_are="new")) == [40, 2, 100 + 38 * 500]


def test_a_later_sample_undoes_no_sequential_verdict(write):
    plan = {"kind": "sequential", "theta0": 2000, "theta1": 1000, "alpha": 0.1, "beta": 0.1}
    first = "Lot,Hours,SS,Fails,Oven\nA,500,20,0,1\n"
    for log in (first, first + "A,600,20,15,1\n"):
        assert run(write(log), plan, **FORMAT, repeats="add").decisions.verdict.tolist() == ["accept"]
