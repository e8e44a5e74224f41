"""The columns that one kind of table may have."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RoleSet:
    name: str
    roles: tuple[str, ...]
    """The first is the key, which every row fills."""
    required: int
    """How many of the first roles a table must have."""
    rows_are: str = "units"
    """What its records are: units, gaps, summaries or readpoints."""


LOTS_FILE = RoleSet(name="lots", roles=("lot", "plan", "units", "elapsed", "recorded"), required=1)
