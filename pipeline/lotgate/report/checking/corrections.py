"""The results that a release corrected, so that `verify` can say why an older report no longer agrees."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ...base.findings import WarningCode
from ...config.input_keys import InputKeys
from ...plans.resolved import ResolvedPlan
from ...plans.rules import ReadpointRule


@dataclass(frozen=True)
class Change:
    """One lot, in a stored report and as it is computed now. A lot that only one of them has is empty in the other."""

    old: dict[str, Any]
    new: dict[str, Any]
    """With its evidence."""
    columns: set[str]
    """Those that differ."""
    codes: set[str]
    """Of the findings on it now."""
    plan: ResolvedPlan | None
    keys: InputKeys
    is_read_anew: bool
    """Whether the files are now read in another way."""
    has_typed_source: bool = False
    """Whether an input is no text file or workbook."""
    lost_names: Sequence[str] = ()
    """The lots that only the stored report has."""


@dataclass(frozen=True)
class Correction:
    release: str
    name: str
    words: str
    explains: Callable[[Change], bool]
    of_groups: bool = False
    beside_others: bool = False
    """Whether it is named for a lot even where another correction also explains that lot."""


def _newly_refused(change: Change, *codes: str) -> bool:
    return "verdict" in change.columns and bool(change.codes & set(codes))


def _is_running_sequential(change: Change) -> bool:
    """Return whether the lot's χ² limits have given way to the ones that hold at any look, on the same data."""
    has_same_data = not change.columns & {"verdict", "failures", "total_life"}
    is_exponential = change.plan is not None and change.plan.limits.shape == "exponential"
    methods = change.old.get("limit_method"), change.new.get("limit_method")
    return has_same_data and is_exponential and methods == ("chi_square", "anytime")


def _is_typed_anew(change: Change) -> bool:
    is_renamed = any(re.search(r"^b['\"]|^-?\d+\.0+$", name) for name in change.lost_names)
    passed_through_text = change.keys.layout == "wide" or change.keys.decimal == ","
    was_in_ticks = (change.old.get("total_life") or 0) > 1000 * (change.new.get("total_life") or float("inf"))
    is_read_now = change.old.get("verdict") == "invalid" and "verdict" in change.columns
    return change.has_typed_source and (
        is_renamed or is_read_now or was_in_ticks or (passed_through_text and "total_life" in change.columns)
    )


_DOUBTS = (
    WarningCode.IGNORED_COLUMN,
    WarningCode.UNIT_WITH_COUNT,
    WarningCode.COUNTED_TWICE,
    WarningCode.POOLED_RETEST,
    WarningCode.UNCLEAR_LAYOUT,
    WarningCode.UNKNOWN_UNIT,
    WarningCode.ODD_TIMES,
    WarningCode.SPLIT_LOT,
    WarningCode.STATUS_CONFLICT,
    WarningCode.SKIPPED_FILE,
    WarningCode.SKIPPED_SHEET,
    WarningCode.DUPLICATE_FILE,
)

FORECAST_COLUMNS = {"accept_chance", "time_to_decision", "due"}
_LOWER_LIMITS = {"mean_lower", "tolerance_lower", "verdict"}
READPOINTS_AS_RUN = Correction(
    "0.4.0",
    "readpoints as run",
    "a plan with readpoints scores the times and the units that the log has, and keeps the consumer's risk on them",
    lambda change: bool(
        change.plan
        and isinstance(change.plan.rule, ReadpointRule)
        and not change.is_read_anew
        and change.new.get("failures") is not None
        and change.old.get("units") in (None, change.new.get("units"))
        and (change.old.get("verdict") != "invalid" or "No further testing" in change.old["reason"])
    ),
)
FORECAST = Correction(
    "0.4.0",
    "the forecast",
    "it allows for small groups and for withdrawals, and a lot with no running unit has none",
    lambda change: (
        bool(change.columns & FORECAST_COLUMNS) and not change.columns & {"verdict", "failures", "total_life"}
    ),
    beside_others=True,
)
CORRECTIONS = (
    Correction(
        "0.2.0",
        "undefined layout",
        "a lot whose rows combine layouts in a way that has no meaning is invalid",
        lambda change: _newly_refused(change, "layout_conflict"),
    ),
    Correction(
        "0.2.0",
        "doubts",
        "an accept is held back where the data shows a reading with less life or more failures",
        lambda change: change.new.get("verdict") == "invalid" and _newly_refused(change, *_DOUBTS),
    ),
    Correction(
        "0.2.0",
        "reading",
        "a column, cell or file that was dropped, misread or refused is now read",
        lambda change: change.is_read_anew or change.old.get("verdict") == "invalid",
    ),
    Correction(
        "0.2.0",
        "unseen life",
        "no life is credited before a lot began, to a dead socket, or up to a left-censored failure",
        lambda change: "total_life" in change.columns and (change.new["inspected"] or change.keys.failures_only),
    ),
    Correction(
        "0.2.0",
        "failure on the line",
        "a failure logged at the moment of acceptance counts",
        lambda change: change.old.get("verdict") == "accept" and "decision_failures" in change.columns,
    ),
    Correction(
        "0.2.0",
        "shape after a sequential test",
        "these limits are now the ones that hold at any look",
        lambda change: change.new.get("limit_method") == "anytime" and not _is_running_sequential(change),
    ),
    Correction(
        "0.2.0",
        "unheard failures",
        "a lower limit under a shape no longer leaves out the failures after a withdrawal",
        lambda change: change.new.get("limit_method") == "binomial" and bool(change.columns & _LOWER_LIMITS),
    ),
    Correction(
        "0.2.0",
        "units still running",
        "time_to_accept counts the units that are logged as running, and not those that are withdrawn",
        lambda change: change.columns == {"time_to_accept"},
    ),
    Correction(
        "0.3.0",
        "dead ends",
        "a lot that no further testing can decide is invalid, and no longer continue",
        lambda change: _newly_refused(change, "undecidable"),
    ),
    Correction(
        "0.3.0",
        "each unit's stress",
        "each unit earns life at its own conditions, and a blank one is the plan's",
        lambda change: (
            _newly_refused(change, "bad_condition")
            or bool(
                change.plan
                and "stress" in change.plan.constants
                and change.columns & {"total_life", "acceleration", "verdict"}
                and change.new.get("verdict") != "invalid"
            )
        ),
    ),
    Correction(
        "0.3.0",
        "FIT needs a constant rate",
        "fit_upper is empty under a shape or a Weibull law",
        lambda change: change.columns == {"fit_upper"} and change.new.get("fit_upper") is None,
    ),
    Correction(
        "0.3.0",
        "the lot's own clock",
        "a path follows the clock of the test and not the units' ages, and a log of ages is judged at its end",
        lambda change: bool(
            change.plan
            and change.plan.has_path
            and change.new.get("failures") is not None
            and change.old.get("failures") is not None
            and not change.is_read_anew
            and (change.keys.start_is or not change.new.get("is_final") or change.plan.scale.shape != 1)
            and change.columns & {"verdict", "decision_time"}
        ),
    ),
    Correction(
        "0.3.0",
        "pooling",
        "a group keeps the lots that ended undecided, and its limits and alike_p allow for sequential stopping",
        lambda change: False,
        of_groups=True,
    ),
    Correction(
        "0.3.0",
        "further doubts",
        "an accept is held back where an unused column or a second file shows that the guessed reading may be wrong",
        lambda change: (
            change.new.get("verdict") == "invalid"
            and _newly_refused(change, *_DOUBTS, WarningCode.NO_STATUS, "failure_dropped", "row_unplaced")
        ),
    ),
    Correction(
        "0.3.0",
        "further reading",
        "some headers, such as P/F or Time_to_Failure_hours, were misread or refused, and a lot whose rows spanned "
        "several nights or test cells could be invalid",
        lambda change: change.is_read_anew or change.old.get("verdict") == "invalid",
    ),
    READPOINTS_AS_RUN,
    Correction(
        "0.4.0",
        "limits of a running lot",
        "under a sequential plan, a lot that is still running has the limits that hold at any look",
        _is_running_sequential,
    ),
    FORECAST,
    Correction(
        "0.4.0",
        "exact values",
        "a number, a duration or a binary name keeps its value, whatever the decimal mark and the rest of its column",
        _is_typed_anew,
    ),
    Correction(
        "0.4.0",
        "lists and records",
        "a record in JSON fills its cell, and an empty list is blank in every source",
        lambda change: (
            change.has_typed_source
            and any(keys.columns.failed_if for keys in (change.keys, *change.keys.files))
            and "failures" in change.columns
        ),
    ),
    Correction(
        "0.4.0",
        "spellings of a name",
        "names such as Straße and STRASSE, which differ only in case, are one lot",
        lambda change: not change.old and not change.is_read_anew,
    ),
    Correction(
        "0.4.0",
        "spaces in a name",
        "an accept is held back where a lot with failures has the same name but for a doubled or unusual space",
        lambda change: _newly_refused(change, WarningCode.SPLIT_LOT) and len(change.new["lot"].split()) > 1,
    ),
    Correction(
        "0.4.0",
        "the calendar",
        "an accept is held back where a lot has more life than its dates, or --as-of, leave time for",
        lambda change: _newly_refused(change, WarningCode.ODD_TIMES),
    ),
    Correction(
        "0.4.0",
        "cells with no value",
        "a mark such as N/A fails a check, and today or now is no date",
        lambda change: _newly_refused(change, "failed_check", "bad_time", "bad_start"),
    ),
    Correction(
        "0.4.0",
        "a lot in two groups",
        "a lot whose rows name two groups is invalid, since it may be two lots of one name",
        lambda change: bool(change.keys.columns.group) and _newly_refused(change, "layout_conflict"),
    ),
    Correction(
        "0.4.0",
        "fresh samples",
        'at readpoints, repeats = "add" means a fresh sample at each inspection, and "samples" has its old meaning',
        lambda change: (
            any(keys.repeats == "add" for keys in (change.keys, *change.keys.files))
            and bool(change.columns & {"units", "verdict"})
            and bool(change.new.get("inspected") or change.new.get("units") != change.old.get("units"))
        ),
    ),
    Correction(
        "0.4.0",
        "doubts under a format",
        "every rule runs while a config has unanswered, and a finished format weighs each lot's rows in all its files",
        lambda change: (
            any(keys.strict for keys in (change.keys, *change.keys.files))
            and _newly_refused(change, *_DOUBTS, WarningCode.NO_STATUS, "layout_conflict")
        ),
    ),
    Correction(
        "0.4.0",
        "false doubts",
        "a lot that was held back only because some numbers happened to fit is now decided",
        lambda change: change.old.get("verdict") == "invalid" and change.new.get("verdict") not in (None, "invalid"),
    ),
    Correction(
        "0.4.0",
        "sudden slip",
        "the trend also keeps a score for a tenfold failure rate, so a group may have slipped that had not",
        lambda change: False,
        of_groups=True,
    ),
)
"""A lot is put down to the first that explains it. docs/report.md lists the same."""


def since(release: str) -> list[Correction]:
    """Those that a report of this release lacks."""

    def order(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    return [correction for correction in CORRECTIONS if order(correction.release) > order(release)]
