"""A reason is true, has its units, and never contradicts its verdict."""

import pandas as pd
import pytest

import lotgate
from tests.support import decide, log_of

COUNT = {"kind": "time_terminated", "n": 10, "r": 2, "stop_time": 240}
LIFE = {"kind": "time_terminated", "r": 2, "total_life": 1000}
ESTIMATE = {"kind": "failure_terminated", "r": 1, "acceptability_constant": 486.519}
LINES = {"kind": "sequential", "h0": 1000, "h1": -500, "s": 400, "r0": 9}
GOAL = {"kind": "demonstration", "goal": 1000}


def inspected(*rows):
    """Each row is the last inspection passed, the one that found the failure or None, and the units."""
    return pd.DataFrame(
        [
            ("A", good, found, "failed", count) if found else ("A", None, good, "survived", count)
            for good, found, count in rows
        ],
        columns=["lot", "last_good", "time", "status", "count"],
    )


@pytest.mark.parametrize(
    ("plan", "log", "verdict", "reason"),
    [
        (COUNT, log_of([10, 236], [(240, 8)]), "reject", "2 units failed within 240 h. The plan allows 1."),
        (COUNT, log_of([10], [(240, 9)]), "accept", "One unit failed within 240 h. The plan allows 1."),
        (COUNT | {"r": 1}, log_of([], [(240, 10)]), "accept", "No unit failed within 240 h. The plan allows none."),
        (
            COUNT,
            log_of([], [(239.99999, 10)]),
            "continue",
            "No unit failed within 239.9 h. The test runs to 240 h, and the plan allows 1 failure.",
        ),
        (
            COUNT | {"acceleration": 10},
            log_of([10], [(240, 9)]),
            "accept",
            "One unit failed within 240 h on test. The plan allows 1.",
        ),
        (
            COUNT | {"r": 1},
            inspected((0, 168, 1), (240, None, 9)),
            "reject",
            "One unit failed between 0 and 168 h. The plan allows no failures within 240 h.",
        ),
        (
            COUNT | {"r": 1},
            inspected((240, 500, 2), (500, None, 8)),
            "accept",
            "No unit failed within 240 h. The plan allows none. 2 units failed between 240 and 500 h.",
        ),
        (
            LIFE,
            log_of([], [(999.9996, 1)]),
            "continue",
            "Total life is 999.9 h with no failures. The plan accepts at 1,000 h if no more fail.",
        ),
        (
            LIFE | {"acceleration": 10},
            log_of([], [(100, 1)]),
            "accept",
            "Total life reached the 1,000 h at use conditions that the plan requires with no failures.",
        ),
        (
            LIFE,
            log_of([100, 200], [(200, 1)]),
            "reject",
            "2 units failed in a total life of 500 h. The plan allows 1 failure in 1,000 h.",
        ),
        (
            LIFE | {"weibull_shape": 2},
            log_of([], [(20, 1)]),
            "continue",
            "The lot has 40% of the Weibull total life that the plan requires with no failures.",
        ),
        (
            LINES,
            log_of([10, 20], [(20, 3)]),
            "reject",
            "2 units failed in a total life of 90 h. The plan rejects that many in 300 h or less.",
        ),
        (
            LINES,
            inspected((0, 20, 2), (20, None, 3)),
            "reject",
            "2 units failed between 0 and 20 h. By failure 2, total life was only 100 h. The plan rejects that many "
            "in 300 h or less. That takes each failure as late as it can have come.",
        ),
        (
            ESTIMATE,
            log_of([486.5191]),
            "accept",
            "After 1 failure, the mean life is estimated at 486.6 h. The plan requires 486.6 h.",
        ),
        (
            ESTIMATE,
            log_of([486.5189]),
            "reject",
            "After 1 failure, the mean life is estimated at 486.5 h. The plan requires 486.6 h.",
        ),
        (  # The lower limit is the total life over ln 10.
            GOAL | {"goal": 1234.5},
            log_of([], [(2843, 1)]),
            "accept",
            "With no failures, the lower confidence limit on the mean life is 1,234.5 h, which meets the goal of "
            "1,234.5 h.",
        ),
        (
            GOAL,
            log_of([], [(2302.58, 1)]),
            "continue",
            "With no failures, the lower confidence limit on the mean life is 999.9 h, short of the goal of 1,000 h. "
            "The lot may still meet it.",
        ),
    ],
)
def test_each_kind_of_reason(plan, log, verdict, reason):
    lot = decide(log, plan, time_unit="h")
    assert lot["verdict"] == verdict
    assert lot["reason"] == reason


@pytest.mark.parametrize(
    ("header", "keys", "time"),
    [
        ("time", {}, "a time of 240"),
        ("time", {"time_unit": "km"}, "240 km"),
        ("time", {"time_unit": "{starts}"}, "240 {starts}"),
        ("time (cycles)", {}, "240 cycles"),
    ],
)
def test_the_unit_is_the_configs_or_the_logs_and_is_never_invented(header, keys, time):
    log = log_of([], [(240, 10)]).rename(columns={"time": header})
    assert decide(log, COUNT, **keys)["reason"] == f"No unit failed within {time}. The plan allows 1."


def test_a_reason_states_no_confidence_since_a_second_chance_lowers_it():
    result = lotgate.audit(log_of([], [(5000, 1)]), {"plans": {"p": GOAL | {"looks": "any"}}})
    assert result.decisions.verdict[0] == "accept"
    assert "%" not in result.decisions.reason[0]


def test_explain_gives_an_inspected_failure_its_interval():
    log = inspected((0, 168, 1), (240, None, 9))
    text = lotgate.audit(log, {"plans": {"p": COUNT | {"r": 1}}, "input": {"time_unit": "h"}}).explain("A")
    assert "0 to 168" in text
    assert "The verdict was certain after 168 h, with 1 failure. The test ran for 72 h after that." in text


def test_a_stored_report_explains_its_plan_in_the_unit_that_the_log_named(tmp_path):
    log = log_of([], [(240, 10)]).rename(columns={"time": "time (km)"})
    result = lotgate.audit(log, {"plans": {"p": COUNT}})
    result.write(tmp_path / "report")
    assert "Run the units for 240 km." in result.explain("A")
    assert "Run the units for 240 km." in lotgate.load(tmp_path / "report").explain("A")


def test_a_bad_row_is_named_as_an_editor_numbers_it(write):
    log = write("lot,time,status\n" + "A,5,survived\n" * 1200 + "A,soon,failed\n")
    assert decide(log)["reason"] == "Row 1202 of log.csv has a time that is missing or cannot be right."
