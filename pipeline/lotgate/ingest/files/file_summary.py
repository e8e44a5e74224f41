"""What became of a file: how it was read, and where each of its rows went."""

from dataclasses import dataclass, field
from typing import Any

from ...base.findings import Caution, Finding, Findings
from ...base.findings.doubt import Clue, Doubt
from ...config.input_keys import InputKeys
from ..file_format import Reading
from .sheet import Origin


@dataclass
class Account:
    """Of one file, or of one piece of a large file."""

    name: str
    facts: dict[str, Any]
    """Its hash and size."""
    origin: Origin
    reading: Reading = field(default_factory=lambda: Reading(InputKeys()))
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

    def caution(self, code: Caution, message: str, column: str | None = None) -> None:
        self.findings.note(Finding(code, message, self.name, column=column))

    def read_as(self) -> dict[str, Any]:
        """For run.json. The pieces of a file must agree on each entry that they share, None included."""
        reading = self.reading
        names = {role: list(map(reading.label, places)) for role, places in reading.places.items()}
        codes = reading.words.codes
        return {
            "format": self.origin.format,
            "encoding": self.origin.encoding,
            "delimiter": self.origin.delimiter,
            "sheet": self.origin.sheet,
            "header_row": self.origin.header_row,
            "strict": (reading.keys.strict and reading.is_log) or None,
            "totals row": "passed over if it adds up" if self.has_footer else None,
            "units from": None if reading.unit_column is None else reading.label(reading.unit_column),
            "second header": self.has_second_table or None,
            "columns": {role: labels if len(labels) > 1 else labels[0] for role, labels in names.items()},
            "ignored": [reading.label(place) for place in reading.unused if place not in reading.of("mode")],
            **self.settled,
            **reading.words.choices,
            **({"codes": codes} if codes not in (None, "assumed") else {}),
            "unknown unit": self.unknown_unit,
            "layout": reading.form if reading.is_log else None,
            "guessed": list(reading.guessed) or None,
            "time_unit": self.time_unit,
            "lot": self.lot,
        }
