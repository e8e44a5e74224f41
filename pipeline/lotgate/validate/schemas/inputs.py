"""The log and the lots file, once parsed. A blank cell is NaN, and an unreadable one is minus infinity."""

import pandera.pandas as pa

from ...base.findings import Error
from ...base.verdicts import RECORDED
from .violations import in_order, listed_once, rule, whole

LONGEST_TIME = 1e15
LARGEST_COUNT = 1e9
STATUSES = ("survived", "failed")


def _time(code: Error, name: str, blank: bool, required: bool = False) -> pa.Column:
    text = f"{name} must be a number from 0 to 1e15{', or blank' if blank else ''}."
    check = rule("in_range", code, name, text, 0, LONGEST_TIME, ignore_na=blank)
    return pa.Column(float, check, nullable=True, required=required)


def _whole(code: Error, name: str, blank: bool, least: int = 0) -> pa.Column:
    text = f"{name} must be a whole number from {least} to 1e9{', or blank' if blank else ''}."
    checks = [
        rule("in_range", code, name, text, least, LARGEST_COUNT, ignore_na=blank),
        rule(whole, code, name, text),
    ]
    return pa.Column(float, checks, nullable=True, required=False)


def _lot() -> pa.Column:
    text = "Every row needs a lot."
    return pa.Column("category", title=f"{Error.NO_LOT}:lot", description=text)


def _in_order(code: Error, column: str, low: str, high: str) -> pa.Check:
    return rule(in_order, code, column, f"{low} must not be after {high}.", low=low, high=high)


_STATUS_RULE = "status must say failed or survived."

LOG = pa.DataFrameSchema(
    {
        "lot": _lot(),
        "time": _time(Error.BAD_TIME, "time", blank=False, required=True),
        "status": pa.Column(
            "category",
            rule("isin", Error.UNKNOWN_STATUS, "status", _STATUS_RULE, list(STATUSES), ignore_na=False),
            nullable=True,
        ),
        "count": _whole(Error.BAD_COUNT, "count", blank=False),
        "start": _time(Error.BAD_START, "start", blank=True),
        "last_good": _time(Error.BAD_LAST_GOOD, "last_good", blank=True),
    },
    checks=[
        _in_order(Error.BAD_START, "start", "start", "time"),
        _in_order(Error.BAD_LAST_GOOD, "last_good", "last_good", "time"),
    ],
    name="log",
    description="One row is a unit, or `count` like units. `unit`, `plan` and `position` are free text.",
)

SUMMARY = pa.DataFrameSchema(
    {
        "lot": _lot(),
        "failures": _whole(Error.BAD_SUMMARY, "failures", blank=False),
        "total_life": _time(Error.BAD_SUMMARY, "total_life", blank=False, required=True),
        "units": _whole(Error.BAD_SUMMARY, "units", blank=True, least=1),
    },
    name="log_summary",
    description="A log of one summary row a lot.",
)

READPOINTS = pa.DataFrameSchema(
    {
        "lot": _lot(),
        "time": _time(Error.BAD_TIME, "time", blank=False, required=True),
        "failures": _whole(Error.BAD_READPOINT, "failures", blank=False),
        "units": _whole(Error.BAD_READPOINT, "units", blank=True),
        "survivors": _whole(Error.BAD_READPOINT, "survivors", blank=False),
        "withdrawn": _whole(Error.BAD_READPOINT, "withdrawn", blank=True),
    },
    name="log_readpoints",
    description="One row is one inspection of a lot. A sheet with a column for each inspection is unfolded to this.",
)

_UNIT_RULE = "A unit is listed once in its lot."

UNITS = pa.DataFrameSchema(
    {"lot": pa.Column("int32"), "unit": pa.Column("int32"), "event": pa.Column(float)},
    checks=[rule(listed_once, Error.DUPLICATE_UNIT, "unit", _UNIT_RULE, columns=["lot", "unit", "event"])],
    name="log_units",
    description=(
        "The rows of all files that name a unit, with names as numbers. `event` is the time of a failure in a socket, "
        "which may fail again, and otherwise -1."
    ),
)

_RECORDED_RULE = (
    "recorded must be a word such as accept, pass, released, reject, fail, scrapped, waived, retested or "
    "continue, or blank."
)

LOTS = pa.DataFrameSchema(
    {
        "lot": _lot(),
        "units": _whole(Error.BAD_UNITS, "units", blank=True, least=1),
        "elapsed": _time(Error.BAD_ELAPSED, "elapsed", blank=True),
        "recorded": pa.Column(
            "category", rule("isin", Error.UNKNOWN_RECORDED, "recorded", _RECORDED_RULE, list(RECORDED)), nullable=True
        ),
    },
    checks=[rule(listed_once, Error.DUPLICATE_LOT, "lot", "The lots file lists a lot once.", columns=["lot"])],
    name="lots",
    description="One row a lot. `plan` is free text.",
)
