"""How a command is to use a ledger. This needs no database library."""

from dataclasses import dataclass
from typing import Any

PASSED_OVER = "ledger_passed_over"
"""The key in run.json of an audit that had no ledger, though its config or the report before it had one."""


@dataclass(frozen=True)
class Anchor:
    """The last entry that a report saw."""

    folder: str
    number: int
    hash: str
    ledger_id: str | None
    """A report of release 0.3.0 names none."""

    @classmethod
    def in_record(cls, record: dict[str, Any], folder: object) -> "Anchor | None":
        """`record` is the report's run.json. One that passed over the ledger hands on what the last one saw."""
        named = record.get("ledger") or record.get(PASSED_OVER)
        return cls(str(folder), named.get("number", 0), named.get("hash", ""), named.get("id")) if named else None

    def to_stored(self) -> dict[str, Any]:
        return {"number": self.number, "hash": self.hash, "id": self.ledger_id}


@dataclass(frozen=True)
class Access:
    place: str
    last_report: Anchor | None = None
    is_new_allowed: bool = False
    is_dry_run: bool = False
