"""Record a person's decision on a lot. One that cannot be right is refused, and writes nothing."""

from dataclasses import dataclass, replace
from datetime import datetime

from ..base.errors import LotgateError
from ..base.lot_names import fold_name
from ..base.stages import Stage
from . import guards
from .disposition import Outcome
from .facts import Entry, Renamed, Review, Undo
from .lot_file import LotFile, read_lots
from .requests import Request, find, lots_called
from .standing import RETEST
from .store import Batch, Store, stamp
from .tables import ENTRIES

_DONE_WHILE = {"scrap": "scrapped", "waive": "waived", "retest": "retested", "void": "void", "rename": "void"}


@dataclass(frozen=True)
class Receipt:
    lot: str
    outcome: Outcome
    is_new: bool = True
    remark: str | None = None
    """What the review accepts, overrides or undoes."""
    needs_audit: bool = False


def record(store: Store, request: Request, as_of: datetime | None = None) -> Receipt:
    """The store must be open for writing."""
    request.check()
    lot = find(store, request.lot, request.feed)
    if _is_repeat(lot, request):
        return Receipt(lot.name, lot.outcome, is_new=False)

    batch = Batch(store.head(), stamp(as_of))
    batch.as_of = max(batch.as_of, _latest_date(store, lot))
    if request.action == "undo":
        remark: str | None = _undo(store, batch, lot, request)
    elif request.action == "rename":
        remark = _rename(store, batch, lot, guards.review_for(store, lot, request), request)
    else:
        review = guards.review_for(store, lot, request)
        _add(batch, lot, review, request)
        if request.action == "retest":
            _deny_reduced_test(store, batch, lot, str(review.other_lot))
        remark = review.remark
        if review.action == "exclude":
            remark = f"It sets aside {lot.standing.listing(review.failures)}."
    store.append(batch)
    store.commit()
    return Receipt(lot.name, lot.outcome, remark=remark, needs_audit=lot.standing.needs_audit)


def _add(batch: Batch, lot: LotFile, fact: Review | Undo | Renamed, request: Request) -> None:
    lot.add(batch, [fact], request.action, request.by.strip(), request.reason.strip())
    lot.cache(batch)


def _deny_reduced_test(store: Store, batch: Batch, lot: LotFile, retest_name: str) -> None:
    """A retest is never reduced, even if its log began before the review. The next audit tells its stream."""
    for retest in read_lots(store, [row.lot for row in lots_called(store, retest_name, lot.feed)]).values():
        if (inspected := retest.standing.inspected) is None:
            continue
        if inspected.stage in (Stage.REDUCED, Stage.EARLY):
            retest.add(batch, [replace(inspected, stage=Stage.FELL_BACK, cause=RETEST)])
        retest.cache(batch)


def _latest_date(store: Store, lot: LotFile) -> str:
    """A review is never dated before the facts that it saw. One that was dated ahead counts from its true time."""
    return max(min(row.as_of, row.time) for row in store.entries(ENTRIES.c.lot == lot.key))


def _is_repeat(lot: LotFile, request: Request) -> bool:
    """Return whether the lot's last review was this very one, and the lot has given no cause to make it again."""
    last = next((entry for entry in reversed(lot.entries) if entry.action != "audit"), None)
    if last is None or (last.action, last.by, last.reason) != (
        request.action,
        request.by.strip(),
        request.reason.strip(),
    ):
        return False
    fact = last.facts[0]
    if isinstance(fact, Renamed):
        return False
    if isinstance(fact, Undo):
        return True
    assert isinstance(fact, Review)
    if fold_name(fact.other_lot or "") != fold_name(request.other_lot or ""):
        return False
    if request.action == "exclude":
        return guards.is_meant(fact.failures[0], request)
    if last is lot.entries[-1] or request.action == "hold":
        return True
    if request.action in _DONE_WHILE:
        return lot.outcome.disposition == _DONE_WHILE[request.action]
    return not guards.has_cause(lot.standing, request.action)


def _rename(store: Store, batch: Batch, lot: LotFile, review: Review, request: Request) -> str:
    """The two entries follow each other, by which each finds the other."""
    name = str(review.other_lot)
    rows = [row for row in lots_called(store, name, lot.feed) if row.lot != lot.key]
    target = read_lots(store, [rows[0].lot])[rows[0].lot] if rows else LotFile.blank(lot.feed, name)
    if target.standing.is_void:
        raise LotgateError(f"the name {target.name} is void. Undo that first, or give another name.")
    facts = Renamed(lot.key, lot.name, tuple(lot.entries))
    _add(batch, lot, review, request)
    _add(batch, target, facts, request)
    return f"Its facts are now those of lot {target.name}, whose disposition is {target.outcome.disposition}."


def _undo(store: Store, batch: Batch, lot: LotFile, request: Request) -> str:
    undone = _last_decision(lot)
    if undone is None:
        raise LotgateError(f"lot {lot.name} has no review to undo.")
    if undone.action == "rename":
        _undo_other_half(store, batch, undone, request)
    _add(batch, lot, Undo(undone.number), request)
    what = "the lots file's decision" if undone.action == "audit" else f"{undone.action} by {undone.by}"
    return f"Undone: {what}, of {undone.as_of[:10]}."


def _last_decision(lot: LotFile) -> Entry | None:
    """Return the last review that stands; or a later scrap or retest from the lots file, once that word has gone."""
    undone = {fact.number for entry in lot.entries for fact in entry.facts if isinstance(fact, Undo)}
    standing = lot.standing
    decisions = [entry for entry in lot.entries if entry.action not in ("audit", "undo") and entry.number not in undone]
    if standing.listed_closure and standing.listed_closure is not standing.listed_in:
        decisions.append(standing.listed_closure)
    return max(decisions, key=lambda entry: entry.number, default=None)


def _undo_other_half(store: Store, batch: Batch, rename: Entry, request: Request) -> None:
    number = rename.number - 1 if isinstance(rename.facts[0], Renamed) else rename.number + 1
    key = str(next(store.entries(ENTRIES.c.number == number)).lot)
    other = read_lots(store, [key])[key]
    last = _last_decision(other)
    if last is None or last.number != number:
        raise LotgateError(f"lot {other.name} has been reviewed since the rename. Undo that review first.")
    _add(batch, other, Undo(number), request)
