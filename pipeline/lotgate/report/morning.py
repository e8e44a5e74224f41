"""The lists with which the terminal, the summary and the page all begin."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold
from ..base.stages import Stage
from ..base.tables.cells import mask
from ..base.text import plural, shell_word
from ..base.verdicts import REDUCED
from ..stats.arrays import Array
from . import streams
from .chances import is_early
from .model import Report
from .past import changes_of
from .story import Lot, note_of, outlook

TITLES = {"new": "New since the last run", "held": "Needs a decision", "ready": "Ready to ship", "running": "On test"}
NO_LEDGER = "Only a ledger can tell. Audit with --ledger."
_RUNNING_FLAGS = {Stage.FELL_BACK: "Fell back to the full plan", Stage.TIGHTENED: "Tightened"}
_NOW = {"hold": "now on hold", "release": "now released", "testing": "now on test"}
_HEADS = {"new": 8, "held": 4, "ready": 12, "running": 8}
"""How many lots the page shows of each list before it folds the rest. In "new", that is for each disposition."""
_MOST_SHIPPED_IN_HEAD = 20
_FEW_NEW_HOLDS = 10
"""Up to this many are all shown. More would push the other lists out of sight."""
_SHIPPED = "may have shipped"


@dataclass(frozen=True)
class Item:
    lot: str
    place: int
    """Its row in the decisions, or -1."""
    verdict: str
    disposition: str
    words: str
    flag: str = ""
    """What must catch the eye."""
    command: str = ""
    is_new: bool = False
    may_have_shipped: bool = False

    @property
    def is_held_accept(self) -> bool:
        """Whether its verdict, shown alone, would say the opposite of its disposition."""
        return (self.verdict, self.disposition) == ("accept", "hold")


@dataclass(frozen=True)
class Listing:
    key: str
    count: int
    head: list[Item]
    """What a reader must see at once."""
    folded: list[Item]
    note: str = ""
    new_count: int | None = None
    """None where no ledger can tell."""
    parts: dict[str, "Listing"] = field(default_factory=dict)
    """The list "new" has a part for each disposition, under such words as "now on hold"."""
    shipped_count: int = 0
    """The holds that may have shipped."""
    old_shipped_count: int = 0

    @property
    def warning(self) -> str:
        """Count the holds that may have shipped, since the old ones are folded or cut off."""
        if not self.shipped_count:
            return ""
        words = f"{plural(self.shipped_count, 'lot')} on hold {_SHIPPED}"
        if not self.old_shipped_count:
            return f"{words}."
        new = self.shipped_count - self.old_shipped_count
        return f"{words}: {new:,} new, {self.old_shipped_count:,} from earlier runs."

    @property
    def title(self) -> str:
        return TITLES[self.key]

    @property
    def items(self) -> list[Item]:
        return self.head + self.folded

    @property
    def left_out(self) -> int:
        return self.count - len(self.head) - len(self.folded)

    @property
    def rest_words(self) -> str:
        """Return what follows the head, such as "12 more: 2 new, 10 from earlier runs"."""
        rest = self.count - len(self.head)
        if self.new_count is None:
            return f"{rest:,} more"
        new = self.new_count - sum(item.is_new for item in self.head)
        if not new:
            return f"{rest:,} from earlier runs"
        if new == rest:
            return f"{rest:,} more, new too"
        return f"{rest:,} more: {new:,} new, {rest - new:,} from earlier runs"


def lists(report: Report, most: int, most_new: int) -> list[Listing]:
    """Each list has up to `most` lots.

    What is new comes first. Among the new and among the old, holds that may have shipped lead. All those may make a
    list as long as `most_new`.
    """
    decisions = report.decisions
    is_held, is_running = (mask(pc.equal(decisions["disposition"], word)) for word in ("hold", "testing"))

    def listing(key: str, is_chosen: Array, order: Array, note: str = "") -> Listing:
        places = np.flatnonzero(is_chosen)
        is_new = report.is_new[places]
        is_grave = is_held[places] & report.may_have_shipped[places]
        is_urgent = is_new | is_grave
        if key == "running" and report.snapshot:
            is_urgent |= mask(report.evidence["stale"])[places]
        length = max(most, min(int(is_urgent.sum()), most_new))
        shown = places[np.lexsort([order[places], ~is_urgent, ~is_grave, ~is_new])[:length]]
        items = [_item(report, lot, at) for lot, at in zip(report.lots_at(shown), shown.tolist(), strict=True)]
        new_count = int(is_new.sum()) if report.snapshot else None
        head = _head_length(key, items, new_count)
        return Listing(
            key,
            len(places),
            items[:head],
            items[head:],
            note if len(places) else "None.",
            new_count,
            shipped_count=int(is_grave.sum()),
            old_shipped_count=int((is_grave & ~is_new).sum()) if report.snapshot else 0,
        )

    how = "" if report.snapshot else "Record each decision in the lots file, or keep a ledger."
    latest_first = -np.nan_to_num(report.evidence["date"].to_numpy())
    soonest_first = decisions["time_to_decision"].to_numpy()  # NaN sorts last.
    return [
        _news(report, most_new),
        listing("held", is_held, report.concern, how),
        listing("ready", report.is_ready, latest_first),
        listing("running", is_running, soonest_first),
    ]


def _head_length(key: str, items: list[Item], new_count: int | None) -> int:
    """An old hold still needs a decision, but a lot that was released on an earlier night is no news."""
    if key == "ready" and new_count is not None:
        return min(new_count, _HEADS[key])
    if key != "held":
        return _HEADS[key]
    if new_count is None:
        return max(_HEADS[key], min(sum(item.may_have_shipped for item in items), _MOST_SHIPPED_IN_HEAD))
    if new_count <= _FEW_NEW_HOLDS:
        return max(_HEADS[key], new_count)
    return min(leading_holds(items, _HEADS[key]), _MOST_SHIPPED_IN_HEAD)


def leading_holds(items: list[Item], most_others: int) -> int:
    """Count the new holds that may have shipped, and up to `most_others` of the other new ones."""
    recalls = sum(item.is_new and item.may_have_shipped for item in items)
    return min(sum(item.is_new for item in items), recalls + most_others)


def _news(report: Report, most: int) -> Listing:
    """Each disposition has its own part, so that a night's many holds do not hide its releases."""
    if not report.snapshot:
        return Listing("new", 0, [], [], NO_LEDGER)
    changes = changes_of(report.snapshot, latest_only=True)
    changes = changes.append_column("place", _places_of(changes["lot"], report).fill_null(-1))
    parts = {}
    for disposition in pc.unique(changes["disposition"]).to_pylist():
        alike = changes.filter(pc.equal(changes["disposition"], disposition))
        items = [_changed_item(report, change) for change in alike[:most].to_pylist()]
        words = _NOW.get(disposition, f"now {disposition}")
        parts[words] = Listing("new", len(alike), items[: _HEADS["new"]], items[_HEADS["new"] :])
    head = [item for part in parts.values() for item in part.head]
    folded = [item for part in parts.values() for item in part.folded]
    return Listing("new", len(changes), head, folded, "" if parts else "Nothing.", parts=parts)


def _changed_item(report: Report, change: dict[str, Any]) -> Item:
    lot, place = change["lot"], change["place"]
    if place >= 0:
        may_have_shipped = bool(report.may_have_shipped[place])
    else:
        may_have_shipped = bool(report.snapshot and report.snapshot.notes.get(lot, {}).get("is_late"))
    flag = _SHIPPED if may_have_shipped else ""
    verdict, disposition, reason = change["verdict"], change["disposition"], change["reason"]
    return Item(lot, place, verdict, disposition, reason, flag, is_new=True, may_have_shipped=may_have_shipped)


def _places_of(names: pa.ChunkedArray, report: Report) -> pa.Array:
    """Return each lot's row in the decisions, or null."""
    if not len(names):
        return pa.array([], pa.int32())
    return pc.index_in(*(fold(lots.combine_chunks(), report.merges_lots) for lots in (names, report.decisions["lot"])))


def departed(report: Report) -> list[dict[str, Any]]:
    """Return the last change of each lot that is news, but has left the logs and so has no decision."""
    changes = report.snapshot.changes if report.snapshot else []
    places = _places_of(pa.chunked_array([[change["lot"] for change in changes]], pa.string()), report)
    gone = (changes[at] for at in pc.indices_nonzero(places.is_null()).to_pylist())
    return list({change["lot"]: change for change in gone}.values())


@dataclass(frozen=True)
class GroupListing:
    key: str
    title: str
    count: int
    lines: list[streams.GroupLine]

    @property
    def left_out(self) -> int:
        return self.count - len(self.lines)


def group_lists(report: Report, most: int) -> list[GroupListing]:
    """Return the lists that follow those of the lots. One that would be empty is left out."""
    listings = [
        GroupListing("failing", "Groups with repeated rejects", *streams.failing_groups(report, most)),
        GroupListing("next", "How to test the next lot", *streams.next_lots(report, most)),
    ]
    return [listing for listing in listings if listing.count]


def _item(report: Report, lot: Lot, place: int) -> Item:
    is_new, may_have_shipped = bool(report.is_new[place]), bool(report.may_have_shipped[place])
    note, flag = note_of(lot), "NEW" if is_new else ""
    words = note.get("why") or lot["reason"]
    if lot["disposition"] == "hold":
        if may_have_shipped:
            flag = f"NEW, {_SHIPPED.upper()}" if is_new else _SHIPPED.upper()
        if lot["mismatch"] and not words.startswith(("The lots file", "It was")):
            words = f"On record: {lot.get('decided') or lot['recorded']}. {words}"
        if report.snapshot and lot["verdict"] == "invalid" and not note.keys() & {"remedy", "is_gone"}:
            words += " Next, correct the file that its finding names, and audit again."
    elif lot["disposition"] == "testing":
        flag = "STALE" if lot.get("stale") else flag
        if not flag.startswith("STALE") and lot.get("stage") in _RUNNING_FLAGS:
            flag = _RUNNING_FLAGS[lot["stage"]]
        words = outlook(lot, report.record["time_unit"]) or _without_forecast(lot, words)
        if lot["excluded"]:
            words += f" With {plural(lot['excluded'], 'failure')} excluded; as logged, {lot['verdict_as_logged']}."
    elif lot["disposition"] == "waived":
        flag = "waived"
    else:
        flag = f"{lot['excluded']} excluded; {lot['verdict_as_logged']} as logged" if lot["excluded"] else ""
        if is_early(lot):
            flag = f"reduced test; {flag}" if flag else "reduced test"
    command = ""
    if report.snapshot and "remedy" in note:
        command = review_command(lot["lot"], note["remedy"], report.snapshot.option)
    return Item(lot["lot"], place, lot["verdict"], lot["disposition"], words, flag, command, is_new, may_have_shipped)


def _without_forecast(lot: Lot, words: str) -> str:
    if lot["inspection"] == REDUCED:
        return f"{words} A reduced test has no forecast."
    return words


def review_command(lot: str, action: str, option: str) -> str:
    subject, rest = f"{shell_word(lot)} {action}", f"--by NAME --reason TEXT {option}"
    return f"lotgate review {rest} -- {subject}" if lot.startswith("-") else f"lotgate review {subject} {rest}"
