"""A stored plan may come from anyone's file, so its size is checked before its tables are built."""

from ..base.errors import LotgateError
from ..stats.boundary import horizon
from .at_readpoints import MOST_READPOINTS
from .constants import Constants

MOST_FAILURES = 100_000
"""Well above what any release has designed."""


class PlanTooLarge(LotgateError):
    """No release of lotgate could have stored this plan."""


def check(plan: Constants) -> None:
    failures = {key: plan.get(key) or 0 for key in ("r", "r0", "c")}
    failures["a table of length"] = max(len(plan.get(key, ())) for key in ("accept_at", "reject_at"))
    if "h0" in plan and not plan.get("r0") and "accept_at" not in plan:
        failures["lines that may run to failure"] = horizon(plan.h0, plan.h1, plan.s)
    for name, count in failures.items():
        if count > MOST_FAILURES:
            raise PlanTooLarge(f"its plan has {name} {count:,.0f}, over the limit of {MOST_FAILURES:,} failures.")
    if len(plan.get("readpoints", ())) > MOST_READPOINTS:
        raise PlanTooLarge(f"its plan has more than the limit of {MOST_READPOINTS} readpoints.")
