"""The config's keys on single columns: the role of each header, and the checks on its cells."""

import re
from typing import Any

from pydantic import Field, field_validator

from ..plans.keys import Table

PARTICULARS = ("group", "date", "temperature", "voltage", "humidity")
"""Roles that say something of a whole lot. A column may have one of these beside another role."""
Cell = str | int | float | bool


class _Roles(Table):
    @field_validator("*", mode="before")
    @classmethod
    def _numbers_are_headers(cls, name: Any) -> Any:
        """As in a file that has no header."""
        return str(name) if type(name) is int else name

    def by_role(self) -> dict[str, list[str]]:
        named = {role: names for role, names in vars(self).items() if names is not None}
        return {role: [n for n in ([names] if isinstance(names, str) else names) if n] for role, names in named.items()}


class ColumnKeys(_Roles):
    """The header that plays each role. An empty name says that no column does."""

    lot: str | list[str] | None = None
    time: str | None = None
    status: str | None = None
    count: str | None = None
    unit: str | None = None
    plan: str | None = None
    start: str | None = None
    last_good: str | None = None
    position: str | None = None
    failed_at: str | None = None
    time_unit: str | None = None
    failures: str | None = None
    total_life: str | None = None
    units: str | None = None
    survivors: str | None = None
    withdrawn: str | None = None
    elapsed: str | None = None
    recorded: str | None = None
    by: str | None = None
    reason: str | None = None
    mode: str | None = None
    reading: str | None = None
    group: str | None = None
    date: str | None = None
    temperature: str | None = None
    voltage: str | None = None
    humidity: str | None = None
    failed_if: str | None = None
    last_seen: str | None = None


class LotsColumnKeys(_Roles):
    """The header that plays each role in the lots file."""

    lot: str | list[str] = Field(min_length=1)
    plan: str | None = None
    units: str | None = None
    elapsed: str | None = None
    time_unit: str | None = None
    recorded: str | None = None
    by: str | None = None
    reason: str | None = None
    group: str | None = None
    date: str | None = None
    temperature: str | None = None
    voltage: str | None = None
    humidity: str | None = None


class CheckKeys(Table):
    """What each cell of one column must be. A blank cell breaks only `required`."""

    min: float | None = Field(None, allow_inf_nan=False)
    max: float | None = Field(None, allow_inf_nan=False)
    allowed: list[Cell] | None = Field(None, min_length=1)
    matches: str | None = None
    required: bool = False

    @field_validator("matches")
    @classmethod
    def _is_pattern(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except (re.error, RecursionError, OverflowError) as error:
            raise ValueError(f"should be a regular expression ({error})") from None
        return pattern
