"""The keys `tightened` and `reduced`, the checkpoint, and what it saves."""

import pytest

import lotgate
from lotgate.config.loading import load_config
from lotgate.plans.kinds import resolve
from lotgate.plans.savings import saving

NO_FAILURE = {"kind": "time_terminated", "r": 1, "total_life": 2308}
EIGHT_FAILURES = {"kind": "time_terminated", "r": 8, "total_life": 11770}
PSU = {
    "kind": "sequential",
    "theta0": 3000,
    "theta1": 1000,
    "alpha": 0.05,
    "beta": 0.1,
    "longest_life": 15000,
    "accept_at": [3837.85, 5440.03, 7023.38, 8579.3, 10094.4, 11546.7, 12896.2, 14061.7, 14852.7, 15000],
    "reject_at": [-1, -1, 696.988, 2391.69, 4107.6, 5856.88, 7662.68, 9578.38, 11804.3, 15000],
}


@pytest.mark.parametrize(
    ("plan", "shares"),
    [(NO_FAILURE, [0.001, 0.112, 0.371]), (EIGHT_FAILURES, [0.201, 0.485, 0.638]), (PSU, [0.176, 0.422, 0.556])],
)
def test_the_table_of_savings(plan, shares):
    reduced = resolve(plan | {"reduced": {}})
    assert [saving(reduced, life).life for life in (3000, 10_000, 30_000)] == pytest.approx(shares, abs=0.002)


def test_plan_shows_the_checkpoint_the_saving_and_the_cost(cli):
    out = cli("plan time_terminated --theta1 1000 --confidence 0.9 --n 5 --reduced").out
    assert "The checkpoint is 5 units for 138.7, with no failure. The full plan needs 5 units for 460.6." in out
    assert "37%" in out
    assert "at most 1 on average" in out
    assert "cannot see new wear-out" in out


def test_a_plan_with_no_law_is_reduced_by_its_units(cli):
    out = cli("plan time_terminated --reliability 0.95 --mission-time 100 --confidence 0.9 --reduced").out
    assert "The checkpoint is 14 units for 100" in out
    assert "new wear-out" not in out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reduced": {"risk": 0.05}}, "lies beyond the plan's first accept"),
        ({"reduced": {"full_every": 0}}, "reduced.full_every = 0"),
        ({"reduced": {"afer": 3}}, "unknown key 'reduced.afer'"),
        ({"reduced": True}, "should be a table"),
        ({"tightened": "strict"}, "tightened = 'strict' is not a plan"),
        ({"tightened": "p"}, "names this very plan"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, words):
    with pytest.raises(lotgate.LotgateError, match=words):
        load_config({"plans": {"p": NO_FAILURE | keys}})


def test_a_plan_that_assumes_only_a_shape_cannot_be_reduced():
    with pytest.raises(lotgate.LotgateError, match="assumes only a shape"):
        lotgate.design("demonstration", goal=100, limits={"shape": "ifr"}, reduced={})
