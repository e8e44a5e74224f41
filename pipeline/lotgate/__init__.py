"""Audit life tests: failure-time logs in, accept and reject decisions out.

The names in `__all__` are the public interface. Every module below is private, and may change in any release.
"""

from ._version import __version__
from .audit import audit
from .backtesting import backtest
from .base.errors import LotgateError
from .comparing import diff, verify
from .fit import fit
from .plans.planning import Plan, design
from .result import AuditResult, load
from .scoring import scorecard

__all__ = [
    "AuditResult",
    "LotgateError",
    "Plan",
    "__version__",
    "audit",
    "backtest",
    "design",
    "diff",
    "fit",
    "load",
    "scorecard",
    "verify",
]
