"""What became of a file: how it was read, and where each of its rows went."""

from dataclasses import dataclass, field
from typing import Any

from ...base.findings import Finding, Findings, WarningCode
from ...base.findings.doubt import Clue, Doubt
from ...config.input_keys import InputKeys
from ..file_format import FileFormat
from .sheet import Origin

_NO_KEYS = InputKeys.model_construct()
"""Made with no validation, since to build a validator takes as long as to read a log."""


@dataclass
class FileSummary:
    """Of one file, or of one piece of a large file."""

    name: str
    facts: dict[str, Any]
    """Its hash and size."""
    origin: Origin
    file_format: FileFormat = field(default_factory=lambda: FileFormat(_NO_KEYS))
    settled: dict[str, str] = field(default_factory=dict)
    """Each choice that rested on a whole column, for the record."""
    time_unit: str | None = None
    unknown_unit: str | None = None
    """A unit in the header of its times that lotgate does not know."""
    has_footer: bool = False
    has_second_table: bool = False
    entry: int | None = None
    """Its place in `[[input.files]]`."""
    lot: str | None = None
    """Its own name, if no column names its lots."""
    lot_from_path: str | None = None
    """Whatever part of its lots' names comes from its own name or folders."""
    read: int = 0
    blank: int = 0
    bad: int = 0
    skipped: int = 0
    has_unplaced_rows: bool = False
    """Whether it has a row that may belong to any lot."""
    findings: Findings = field(default_factory=Findings)
    clues: dict[str, Clue | Doubt] = field(default_factory=dict)
    """What each column stands for that a rule has added to its records."""
    skipped_sheets: list[str] = field(default_factory=list)
    longest: float = 0.0
    """Its greatest time, by which a file that names no unit is held against the others."""

    def caution(self, code: WarningCode, message: str, column: str | None = None) -> None:
        self.findings.note(Finding(code, message, self.name, column=column))

    def read_as(self) -> dict[str, Any]:
        """For run.json. The pieces of a file must agree on each entry that they share, None included."""
        file_format = self.file_format
        names = {role: list(map(file_format.label, places)) for role, places in file_format.places.items()}
        codes = file_format.words.codes
        return {
            "format": self.origin.format,
            "encoding": self.origin.encoding,
            "delimiter": self.origin.delimiter,
            "sheet": self.origin.sheet,
            "header_row": self.origin.header_row,
            "strict": (file_format.keys.strict and file_format.is_log) or None,
            "totals row": "passed over if it adds up" if self.has_footer else None,
            "units from": None if file_format.unit_column is None else file_format.label(file_format.unit_column),
            "second header": self.has_second_table or None,
            "columns": {role: labels if len(labels) > 1 else labels[0] for role, labels in names.items()},
            "ignored": [
                file_format.label(place) for place in file_format.unused if place not in file_format.of("mode")
            ],
            **self.settled,
            **file_format.words.choices,
            **({"codes": codes} if codes not in (None, "assumed") else {}),
            "unknown unit": self.unknown_unit,
            "layout": file_format.form if file_format.is_log else None,
            "guessed": list(file_format.guessed) or None,
            "time_unit": self.time_unit,
            "lot": self.lot,
        }
