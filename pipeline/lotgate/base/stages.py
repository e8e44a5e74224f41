"""How a lot of a stream that switches is to be decided. Ledgers, reports and certificates store these words."""

from enum import StrEnum, auto
from typing import NamedTuple


class Stage(StrEnum):
    NORMAL = auto()
    TIGHTENED = auto()
    REDUCED = auto()
    """It is on test in an open spell, and is accepted when it reaches its checkpoint."""
    WAITING = auto()
    """The same, but not tonight: another lot's log is overdue."""
    EARLY = auto()
    """It has been accepted at its checkpoint."""
    FELL_BACK = auto()
    """It began reduced, and now needs the full plan."""
    UNDATED = auto()
    """It can take no level until it has a date, and a group if the plan's other lots have."""


BEGAN_REDUCED = (Stage.REDUCED, Stage.WAITING, Stage.EARLY, Stage.FELL_BACK)


class Checkpoint(StrEnum):
    """Where a lot that began reduced stands, as logged."""

    SHORT = auto()
    PASSED = auto()
    FAILED = auto()
    """It has a failure that came before the checkpoint, or may have."""


class Order(NamedTuple):
    """What the ledger asks for one lot."""

    stage: str
    stream_plan: str
    """The name of its stream's plan. A tightened lot follows another."""
