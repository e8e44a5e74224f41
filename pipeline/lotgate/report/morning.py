"""The lists with which the terminal, the summary and the page all begin."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold
from ..base.stages import Stage
from ..base.tables.cells import mask
from ..base.text import plural, shell_word
from ..stats.arrays import Array
from . import streams
from .chances import is_early
from .model import RELEASED, Report
from .past import changes_of
from .story import Lot, note_of, outlook

TITLES = {"new": "New since the last run", "held": "Needs a decision", "ready": "Ready to ship", "running": "On test"}
NO_LEDGER = "Only a ledger can tell. Audit with --ledger."
_RUNNING_FLAGS = {Stage.FELL_BACK: "Fell back to the full plan", Stage.TIGHTENED: "Tightened"}
_NOW = {"hold": "now on hold", "release": "now released", "testing": "now on test"}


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


@dataclass(frozen=True)
class Listing:
    key: str
    count: int
    items: list[Item]
    note: str = ""

    @property
    def title(self) -> str:
        return TITLES[self.key]

    @property
    def left_out(self) -> int:
        return self.count - len(self.items)

    @property
    def by_disposition(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for item in self.items:
            found[_NOW.get(item.disposition, f"now {item.disposition}")].append(item.lot)
        return found


def lists(report: Report, most: int, most_new: int) -> list[Listing]:
    """Each list has up to `most` lots. What is new comes first in each, and may make it as long as `most_new`."""
    changes, decisions = changes_of(report.snapshot, latest_only=True), report.decisions
    place = (
        pc.index_in(*(fold(table["lot"].combine_chunks(), report.merges_lots) for table in (changes, decisions)))
        if len(changes)
        else pa.array([], pa.int32())
    )
    is_new = np.zeros(len(decisions), bool)
    is_new[place.drop_null().to_numpy()] = True
    news = [
        Item(one["lot"], at, one["verdict"], one["disposition"], one["reason"])
        for one, at in zip(changes[:most_new].to_pylist(), place[:most_new].fill_null(-1).to_pylist(), strict=True)
    ]

    def listing(key: str, chosen: Array, order: Callable[[Array], list[Array]], note: str = "") -> Listing:
        places = np.flatnonzero(chosen)
        urgent = is_new[places] | report.is_late[places]
        shown = places[np.lexsort([*reversed(order(places)), ~urgent, ~report.is_late[places]])][
            : max(most, min(int(urgent.sum()), most_new))
        ]
        items = [
            _item(report, lot, at, bool(is_new[at]))
            for lot, at in zip(report.lots_at(shown), shown.tolist(), strict=True)
        ]
        return Listing(key, len(places), items, note if len(places) else "None.")

    def has(*words: str) -> Array:
        return mask(pc.is_in(decisions["disposition"], pa.array(words)))

    has_shipped = mask(pc.equal(decisions["recorded"], "accept"))
    how = "" if report.snapshot else "Record each decision in the lots file, or keep a ledger."
    return [
        Listing("new", len(changes), news, NO_LEDGER if not report.snapshot else "" if len(changes) else "Nothing."),
        listing("held", has("hold"), lambda at: [report.concern[at]], how),
        listing(
            "ready",
            has("release", "waived") & ~has_shipped,
            lambda at: [-np.nan_to_num(report.evidence["date"].to_numpy()[at])],
        ),
        listing(
            "running",
            has("testing"),
            lambda at: [np.nan_to_num(decisions["time_to_decision"].to_numpy()[at], nan=np.inf)],
        ),
    ]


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


def _item(report: Report, lot: Lot, place: int, is_new: bool) -> Item:
    note, flag = note_of(lot), "NEW" if is_new else ""
    words = note.get("why") or lot["reason"]
    if lot["disposition"] == "hold":
        flag = "RELEASED" if note.get("is_late") or report.concern[place] < RELEASED else flag
        if lot["mismatch"] and not words.startswith(("The lots file", "It was")):
            words = f"On record: {lot.get('decided') or lot['recorded']}. {words}"
    elif lot["disposition"] == "testing":
        flag = "STALE" if lot.get("stale") else flag
        if not flag.startswith("STALE") and lot.get("stage") in _RUNNING_FLAGS:
            flag = _RUNNING_FLAGS[lot["stage"]]
        words = outlook(lot, report.record["time_unit"]) or words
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
    return Item(lot["lot"], place, lot["verdict"], lot["disposition"], words, flag, command)


def review_command(lot: str, action: str, option: str) -> str:
    subject, rest = f"{shell_word(lot)} {action}", f"--by NAME --reason TEXT {option}"
    return f"lotgate review {rest} -- {subject}" if lot.startswith("-") else f"lotgate review {subject} {rest}"
