"""What became of a file: how it was read, and where each of its rows went."""

from dataclasses import dataclass, field
from typing import Any

from ..findings import Caution, Finding, Findings
from ..findings.doubt import Doubt


@dataclass
class Account:
    """Of one file, or of one piece of a large file."""

    name: str
    facts: dict[str, Any]
    """Its hash and size."""
    how: dict[str, Any]
    form: str = ""
    """The name of the form in which a log was read."""
    may_be_readpoints: bool = False
    codes_are_assumed: bool = False
    entry: int | None = None
    """Its place in `[[input.files]]`."""
    lot_from_path: str | None = None
    """Whatever part of its lots' names comes from its own name or folders."""
    read: int = 0
    blank: int = 0
    bad: int = 0
    has_unplaced_rows: bool = False
    """Whether it has a row that may belong to any lot."""
    findings: Findings = field(default_factory=Findings)
    doubts: dict[int, tuple[Doubt, ...]] = field(default_factory=dict)
    """What each value in its rows' `doubt` column stands for."""
    skipped_sheets: list[str] = field(default_factory=list)
    longest: float = 0.0
    """Its greatest time, by which a file that names no unit is held against the others."""

    def caution(self, code: Caution, message: str, column: str | None = None) -> None:
        self.findings.note(Finding(code, message, self.name, column=column))
