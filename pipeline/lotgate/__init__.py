"""Audit life tests: failure-time logs in, accept and reject decisions out.

The names in `__all__` are the public interface. Every module below is private, and may change in any release.
"""

from ._version import __version__
from .audit import audit
from .comparing import diff, verify
from .errors import LotgateError
from .fit import fit
from .planning import Plan, design
from .result import AuditResult, load

__all__ = ["AuditResult", "LotgateError", "Plan", "__version__", "audit", "design", "diff", "fit", "load", "verify"]
