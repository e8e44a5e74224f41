"""What a person asks the ledger to record, and how its lot is found."""

import re
from dataclasses import dataclass

from ..base.errors import LotgateError, nearest
from ..base.lot_names import fold_name
from .lot_file import LotFile, read_lots
from .store import Store
from .tables import LOTS, LotRow, escaped, unescaped

ACTIONS = ("scrap", "waive", "retest", "hold", "exclude", "amend", "clear", "replan", "rename", "void", "new", "undo")
_NAMING_A_LOT = ("retest", "rename")
_PLACEHOLDERS = ("NAME", "TEXT", "NEW_LOT")
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Request:
    lot: str
    action: str
    by: str
    reason: str
    other_lot: str | None = None
    unit: str | None = None
    time: float | None = None
    feed: str | None = None

    def check(self) -> None:
        if self.action not in ACTIONS:
            raise LotgateError(
                f"there is no action {self.action!r}.{nearest(self.action, ACTIONS)} The actions are "
                f"{', '.join(ACTIONS)}."
            )
        for option, text in (("--by", self.by), ("--reason", self.reason)):
            if not any(map(str.isalnum, text)):
                raise LotgateError(f"{option} is blank. A decision needs a person's name and a reason.")
        for option, text in (("--by", self.by), ("--reason", self.reason), ("--as", self.other_lot or "")):
            if text.strip() in _PLACEHOLDERS:
                raise LotgateError(f"{option} {text.strip()} is only a placeholder. Put your own words in its place.")
            if len(text) > _LONGEST_TEXT or re.search("[\0\ud800-\udfff]", text):
                raise LotgateError(
                    f"{option} must be text of at most {_LONGEST_TEXT:,} characters. Shorten or retype it."
                )
        if (self.action in _NAMING_A_LOT) != bool((self.other_lot or "").strip()):
            raise LotgateError("retest and rename each need --as with a lot's name, and no other action takes it.")
        if (self.action == "exclude") != (self.unit is not None or self.time is not None):
            raise LotgateError(
                "exclude goes with --unit SERIAL or --time T, which say which failure. Give both, or neither."
            )


def check_feed(store: Store, feed: str | None) -> None:
    feeds = {unescaped(run.feed) for run in store.runs()}
    if feed is not None and feed not in feeds:
        raise LotgateError(f"the ledger has no feed {feed!r}.{nearest(feed, feeds - {''})} Check --feed.")


def lots_called(store: Store, name: str, feed: str | None) -> list[LotRow]:
    """Return the lots of this name in each feed: under this very spelling, or else under any other."""
    in_feed = [] if feed is None else [LOTS.c.feed == escaped(feed)]
    exact = store.lots_where(LOTS.c.name == escaped(name), *in_feed)
    has_other_feeds = feed is None and any(run.feed for run in store.runs())
    if exact and not has_other_feeds:
        return exact
    key, feeds = fold_name(name), {row.feed for row in exact}
    alike = [row for row in store.lots(feed) if row.feed not in feeds and fold_name(unescaped(row.name)) == key]
    return [*exact, *alike]


def find(store: Store, name: str, feed: str | None) -> LotFile:
    check_feed(store, feed)
    rows = lots_called(store, name, feed)
    if len(feeds := sorted({unescaped(row.feed) for row in rows})) > 1:
        options = " or ".join(f'--feed "{one}"' for one in feeds)
        raise LotgateError(f"several feeds have a lot {name!r}. Say which, with {options}.")
    if len(rows) != 1:
        names = [unescaped(row.name) for row in rows or store.lots(feed)]
        around = [other for other in names if rows or other[:1].lower() == name[:1].lower()][-1000:]
        raise LotgateError(f"the ledger has no lot {name!r}.{nearest(name, around)} `lotgate status` lists its lots.")
    return read_lots(store, [rows[0].lot])[rows[0].lot]
