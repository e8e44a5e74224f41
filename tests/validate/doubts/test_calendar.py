"""Life cannot outrun the calendar, whichever role a date has. All logs here are simulated."""

import numpy as np
import pandas as pd
import pytest

import lotgate
from tests.support import SHOW

AS_OF = "2026-03-05"
WORDS = {"strict": True, "failed": ["F"], "survived": ["Pass"], "running": ["R"], "time_unit": "h"}


def rules(log, roles, lots=None, as_of=AS_OF, plan=SHOW, **keys):
    """Return the rules that hold the log. Its other columns are unused."""
    unused = [header for header in log if header not in roles.values()]
    config = {"plans": {"p": plan}, "input": WORDS | {"columns": roles, "unused": unused} | keys}
    result = lotgate.audit(log, config, lots, as_of=as_of)
    found = set(result.findings.rule.dropna())
    assert ("invalid" in set(result.decisions.verdict)) == bool(found)
    return found


def units(hours, status="Pass", **more):
    return pd.DataFrame({"Lot": "A", "Hours": [hours] * 3, "Result": status} | more)


UNITS = {"lot": "Lot", "time": "Hours", "status": "Result"}
READPOINTS = {"lot": "Lot", "time": "Hours", "units": "SS", "failures": "Fails"}


@pytest.mark.parametrize("header", ["Start Date", "Loaded on", "Date In", "On test since", "Testbeginn"])
@pytest.mark.parametrize("status", ["Pass", "R"])
@pytest.mark.parametrize("is_mapped", [True, False])
def test_more_hours_than_have_passed_are_held(header, status, is_mapped):
    roles = UNITS | ({"date": header} if is_mapped else {})
    assert rules(units(1000, status, **{header: "2026-03-01"}), roles) == {"end_in_the_future"}
    assert rules(units(96, status, **{header: "2026-03-01"}), roles) == set()


def test_readpoints_that_were_filled_in_ahead_are_held():
    log = pd.DataFrame({"Lot": "A", "Hours": [48, 1000], "SS": 77, "Fails": 0})
    assert rules(log.assign(Started="2026-03-01"), READPOINTS | {"date": "Started"}) == {"end_in_the_future"}
    assert rules(log.assign(**{"Read Date": ["2026-03-03", "2026-04-12"]}), READPOINTS) == {"end_in_the_future"}
    assert rules(log[:1].assign(Started="2026-03-01"), READPOINTS) == set()


def test_the_lots_file_may_give_the_start():
    lots = pd.DataFrame({"Lot": ["A"], "Start Date": ["2026-03-01"]})
    stated = {"lots_columns": {"lot": "Lot", "date": "Start Date"}}
    assert rules(units(1000), UNITS, lots, **stated) == {"end_in_the_future"}
    assert rules(units(1000), UNITS, lots) == {"end_in_the_future"}
    assert rules(units(1000), UNITS, lots, ignore=["Start Date"]) == set()
    assert rules(units(96), UNITS, lots, **stated) == set()


def test_a_mapped_start_must_leave_room_before_the_end():
    log = units(1000, **{"Start Date": "2026-01-01", "End Date": "2026-01-05"})
    assert rules(log, UNITS | {"date": "Start Date"}) == {"times_outrun_dates"}


@pytest.mark.parametrize(("as_of", "held"), [("2026-03-01", {"end_in_the_future"}), ("2026-03-09", set())])
def test_as_of_is_the_present(as_of, held):
    log = pd.DataFrame({"Lot": ["A"], "In": "2026-02-01 08:00Z", "Out": "2026-03-10 08:00Z", "Result": "Pass"})
    assert rules(log, {"lot": "Lot", "start": "In", "time": "Out", "status": "Result"}, as_of=as_of) == held


@pytest.mark.parametrize(
    ("log", "roles", "keys"),
    [
        (units(96, **{"Start Date": "2026-03-01", "End Date": "2026-04-12"}), UNITS, {}),
        (units(1000, Date="2026-03-04"), UNITS | {"date": "Date"}, {}),
        (units(0, **{"Start Date": "2026-04-01"}), UNITS, {}),
        (units(96, **{"Start Date": "01/03/2026"}), UNITS, {}),
        (units(5096, Before=5000, Started="2026-03-01"), UNITS | {"start": "Before"}, {"start_is": "age"}),
        (
            units(1e6, Started="2026-03-01").rename(columns={"Hours": "N"}),
            UNITS | {"time": "N"},
            {"time_unit": "cycles"},
        ),
        (
            units(9000, Started="2026-03-01").rename(columns={"Hours": "Equivalent Hours"}),
            UNITS | {"time": "Equivalent Hours"},
            {},
        ),
        (
            pd.DataFrame({"Lot": ["A"], "Total": 9600, "SS": 100, "Fails": 0, "Started": "2026-03-01"}),
            {"lot": "Lot", "total_life": "Total", "units": "SS", "failures": "Fails"},
            {},
        ),
    ],
    ids=["planned end", "date of the end", "not begun", "either order", "used", "cycles", "equivalent", "summary"],
)
def test_an_honest_log_is_not_held(log, roles, keys):
    assert rules(log, roles, **keys) == set()


@pytest.mark.parametrize("style", ["%Y-%m-%d", "%Y-%m-%d %H:%M"])
def test_zones_bare_dates_fast_meters_and_acceleration_hold_no_lot(style):
    rng, size = np.random.default_rng(5), 2000
    hours = rng.exponential(500, size)
    local_now = pd.Timestamp(AS_OF) + pd.to_timedelta(rng.uniform(-12, 14, size), "h")
    log = pd.DataFrame({"Lot": np.arange(size), "Hours": hours * rng.uniform(0.95, 1.08, size), "Result": "R"})
    log["Start Date"] = (local_now - pd.to_timedelta(hours, "h")).strftime(style)
    log["Checked"] = log["End Date"] = local_now.strftime(style)
    assert rules(log, UNITS, plan=SHOW | {"acceleration": 80}) == set()
