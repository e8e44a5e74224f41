"""The results that a release corrected, so that `verify` can say why an older report no longer agrees."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..plans.resolved import ResolvedPlan


@dataclass(frozen=True)
class Change:
    """One lot, in a stored report and as it is computed now. A lot that only one of them has is empty in the other."""

    old: dict[str, Any]
    new: dict[str, Any]
    """With its evidence."""
    columns: set[str]
    """Those that differ."""
    codes: set[str]
    """Of the findings on it now."""
    plan: ResolvedPlan | None
    is_read_anew: bool
    """Whether the files are now read in another way."""


@dataclass(frozen=True)
class Correction:
    release: str
    name: str
    words: str
    explains: Callable[[Change], bool]


def _newly_refused(change: Change, *codes: str) -> bool:
    return "verdict" in change.columns and bool(change.codes & set(codes))


CORRECTIONS = (
    Correction(
        "0.2.0",
        "undefined layout",
        "a lot whose rows combine layouts in a way that has no meaning is invalid",
        lambda change: _newly_refused(change, "layout_conflict"),
    ),
)
"""docs/report.md lists the same."""


def since(release: str) -> list[Correction]:
    """Those that a report of this release lacks."""

    def order(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    return [correction for correction in CORRECTIONS if order(correction.release) > order(release)]
