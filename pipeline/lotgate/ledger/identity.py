"""A ledger is never replaced in silence: what a run expects to find, and what it says when it finds another."""

from ..base.errors import LotgateError
from ..base.text import toml
from .access import Access, Anchor
from .store import Store
from .tables import Head


def check_id(store: Store, wanted: str | None) -> None:
    found = store.id()
    if wanted is None or wanted.strip().lower() == found:
        return
    what = f"has the id {toml(found)}" if found else "is empty or missing"
    raise LotgateError(
        f"the config names the ledger with the id {toml(wanted)}, but {store.database.name} {what}. Correct the "
        "ledger's path or URL, or restore it. To go on with this one, take the id out of [ledger]."
    )


def is_replaced(store: Store, access: Access) -> bool:
    """Return whether the ledger lacks what the last report saw. That stops the run, unless it was allowed."""
    anchor = access.last_report
    if anchor is None or store.has(Head(anchor.number, anchor.hash)):
        return False
    if access.is_new_allowed:
        return True
    raise LotgateError(
        f"{mismatch_words(store, anchor)} Lots that were scrapped or held could ship. Correct the ledger's path or "
        "URL, or restore the right copy. If it is meant to be so, run once with --new-ledger."
    )


def mismatch_words(store: Store, anchor: Anchor) -> str:
    found, name = store.id(), store.database.name
    if found is None:
        return f"the report in {anchor.folder} was made with a ledger, but {name} is empty or missing."
    if anchor.ledger_id in (None, found):
        return (
            f"the report in {anchor.folder} saw entry {anchor.number:,} of its ledger, which {name} lacks. "
            "It may be an older copy."
        )
    return f"the report in {anchor.folder} was made with the ledger {anchor.ledger_id}, but {name} is {found}."
