"""The decisions table. A row that breaks this schema is a fault in lotgate, and no report is written."""

import pandas as pd
import pandera.pandas as pa

from ..base.verdicts import DISPOSITIONS, INSPECTIONS, LIMIT_METHODS, RECORDED, VERDICTS
from ..plans.kinds import KINDS


def _filled_for(verdicts: list[str], columns: list[str]) -> pa.Check:
    def filled(table: pd.DataFrame) -> pd.Series:
        return ~table["verdict"].isin(verdicts) | table[columns].notna().all(axis=1)

    return pa.Check(
        filled, description=f"Where the verdict is {' or '.join(verdicts)}, {', '.join(columns)} is filled."
    )


def _in_order(table: pd.DataFrame) -> bool:
    """This is many times as quick as the check for repeats."""
    names = table["lot"].array
    return bool((names[:-1] < names[1:]).all())


def _text(description: str, choices: tuple[str, ...] = (), **keys: bool) -> pa.Column:
    checks = [pa.Check.isin(list(choices))] if choices else []
    return pa.Column(pd.StringDtype("pyarrow"), checks, description=description, **keys)  # type: ignore[arg-type]


def _number(description: str, dtype: str = "float64", most: float = 1e308) -> pa.Column:
    return pa.Column(dtype, pa.Check.in_range(0, most), nullable=True, description=description)


DECISIONS = pa.DataFrameSchema(
    {
        "lot": _text("The lot's name.", unique=True),
        "plan": _text("The plan's name in the config.", nullable=True),
        "kind": _text("The plan's kind.", tuple(KINDS), nullable=True),
        "verdict": _text("The decision.", VERDICTS),
        "reason": _text("The numbers that decided it."),
        "units": _number("Units on test, or sockets where the log lists those.", "Int64"),
        "failures": _number("Failures up to the plan's stop.", "Int64"),
        "total_life": _number("Total life up to the plan's stop."),
        "theta_hat": _number("The estimated mean life. Empty with no failure."),
        "decision_time": _number("The clock when the verdict was first certain."),
        "decision_failures": _number("Failures by then.", "Int64"),
        "time_to_accept": _number("For continue: further clock time to acceptance if nothing more fails."),
        "mean_lower": _number("Lower confidence limit on the mean life."),
        "mean_upper": _number("Upper confidence limit on the mean life."),
        "tolerance_lower": _number("A share `coverage` of the lot outlives this."),
        "tolerance_upper": _number("A share `coverage` of the lot fails by this."),
        "limit_method": _text("How the limits were found.", LIMIT_METHODS, nullable=True),
        "exponential_p": _number("The p-value of the constant-failure-rate check.", most=1),
        "recorded": _text("The verdict on record.", RECORDED, nullable=True),
        "mismatch": pa.Column("boolean", nullable=True, description="Whether the verdict on record differs."),
        "group": _text("The lots with which it is pooled. The default is its plan.", nullable=True),
        "acceleration": _number("Life in use for each unit of life on test."),
        "fit_upper": _number("Upper confidence limit on the failures in 1e9 hours. Empty where life is not a time."),
        "disposition": _text("What is to become of the lot.", DISPOSITIONS),
        "excluded": _number("Failures that a reviewer has set aside.", "Int64"),
        "verdict_as_logged": _text("The verdict with no failure set aside.", VERDICTS),
        "accept_chance": _number("For a running lot: the chance that it will be accepted.", most=1),
        "time_to_decision": _number("For a running lot: the median further clock time."),
        "due": _text("For a running lot: the date on which that time is up, as 2026-03-31.", nullable=True),
        "plan_revision": _text("The revision of the plan under which it was judged.", nullable=True),
        "inspection": _text("The level at which it is tested.", INSPECTIONS),
    },
    checks=[
        pa.Check(_in_order, description="The lots are sorted by name, and each stands once."),
        _filled_for(verdicts=list(RECORDED), columns=["plan", "failures", "total_life"]),
        _filled_for(verdicts=["accept", "reject"], columns=["decision_failures"]),
    ],
    strict=True,
    ordered=True,
    name="decisions",
    description="One row a lot, sorted by lot. A value that does not exist is empty.",
)
IN_ORDER = DECISIONS.update_column("lot", unique=False).remove_columns(["disposition"])
"""The same rules, since names that are in order do not repeat. The disposition is the ledger's to add."""

GROUPS = pa.DataFrameSchema(
    {
        "group": _text("The group's name.", unique=True),
        "lots": _number("The lots that are pooled.", "Int64"),
        "left_out": _number("The lots that are not: invalid ones, and those under a shape or a Weibull law.", "Int64"),
        "units": _number("Their units. Empty if a log does not give them.", "Int64"),
        "failures": _number("Failures over their whole logs.", "Int64"),
        "total_life": _number("Total life in use, over their whole logs."),
        "theta_hat": _number("The estimated mean life. Empty with no failure."),
        "mean_lower": _number("Lower confidence limit on the mean life."),
        "mean_upper": _number("Upper confidence limit on the mean life."),
        "fit_upper": _number("Upper confidence limit on the failures in 1e9 hours."),
        "alike_p": _number("The p-value of the check that the lots share one failure rate.", most=1),
        "slipped": pa.Column("boolean", nullable=True, description="Whether the rate has risen. Empty with no trend."),
        "slipped_since": _text("The lot at which the rise began.", nullable=True),
        "next_inspection": _text("The level at which its next lot is to be tested.", INSPECTIONS),
        "recent_rejects": _number("The rejects, as logged, among the last five lots that were decided.", "Int64"),
    },
    strict=True,
    ordered=True,
    name="groups",
    description="One row a group, sorted by group. A value that does not exist is empty.",
)
