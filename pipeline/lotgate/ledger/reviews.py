"""A person's decision on a lot. One that cannot be right is refused, and writes nothing."""

import math
import re
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime

from ..base.errors import LotgateError, nearest
from ..base.failures import ROUNDING, Failure, unmatched
from ..base.lot_names import fold_name
from ..base.memory import Review
from .state import CLOSING, State
from .store import Batch, Known, Store, stamp, system_user

ACTIONS = ("scrap", "waive", "retest", "exclude", "amend", "clear", "replan", "undo")
_OF_THE_PAST = ("past", "pending", "conflict", "is_late")
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Request:
    lot: str
    action: str
    by: str
    reason: str
    new_lot: str | None = None
    unit: str | None = None
    time: float | None = None

    def check(self) -> None:
        if self.action not in ACTIONS:
            raise LotgateError(
                f"there is no action {self.action!r}.{nearest(self.action, ACTIONS)} The actions are "
                f"{', '.join(ACTIONS)}."
            )
        for option, text in (("--by", self.by), ("--reason", self.reason)):
            if not any(map(str.isalnum, text)):
                raise LotgateError(f"{option} is blank. A decision needs a person's name and a reason.")
            if len(text) > _LONGEST_TEXT or re.search("[\0\ud800-\udfff]", text):
                raise LotgateError(
                    f"{option} must be text of at most {_LONGEST_TEXT:,} characters. Shorten or retype it."
                )
        if (self.action == "retest") != bool((self.new_lot or "").strip()):
            raise LotgateError("retest and --as NEW_LOT go together. Give both, or neither.")
        if (self.action == "exclude") != (self.unit is not None or self.time is not None):
            raise LotgateError(
                "exclude goes with --unit SERIAL or --time T, which say which failure. Give both, or neither."
            )


def find(store: Store, lot: str) -> tuple[str, Known]:
    """A lot by any spelling that only it has."""
    lot = lot.encode(errors="replace").decode()
    if not (found := store.states([lot])):
        names = [name for (name,) in store.lots("lot")]
        if len(alike := [name for name in names if fold_name(name) == fold_name(lot)]) != 1:
            around = alike or [name for name in names if name[:1].lower() == lot[:1].lower()][-1000:]
            raise LotgateError(f"the ledger has no lot {lot!r}.{nearest(lot, around)} `lotgate status` lists its lots.")
        found = store.states(alike)
    return next(iter(found.items()))


def record(store: Store, request: Request, as_of: datetime | None = None) -> tuple[str, State, bool]:
    """The lot's name and its new state, and whether the review is new. One that is sent twice is recorded once."""
    request.check()
    store.lock()
    lot, before = find(store, request.lot)
    state, batch = deepcopy(before.state), Batch(store.head(), stamp(as_of))
    review: Review = {"action": request.action, "by": request.by.strip(), "reason": request.reason.strip()}
    review |= {"as": request.new_lot.strip()} if request.new_lot else {}
    is_repeat = state.reviews and review.items() <= state.reviews[-1].items()
    if is_repeat and state.disposition == CLOSING.get(request.action):
        return lot, state, False
    review |= {"number": batch.head.number + 1, "time": batch.as_of, "user": system_user()}
    if request.action == "undo":
        _undo(lot, state, batch.as_of)
    else:
        state.reviews.append(review | _apply(store, lot, state, request))
        if request.action in CLOSING:
            state.settle(batch.as_of)
    state.print = None
    batch.change(request.action, lot, before, state, review["by"], review["reason"])
    store.append(batch)
    store.commit()
    return lot, state, True


def _apply(store: Store, lot: str, state: State, request: Request) -> Review:
    """What the review must keep: for the audits, and for `undo`."""
    match request.action:
        case "retest":
            _check_retest(store, lot, request.new_lot or "")
        case "exclude":
            return {"failure": list(_failure(lot, state, request))}
        case "clear":
            if not state.doubts:
                raise LotgateError(
                    f"lot {lot} has no doubt to clear. An error in its data must be corrected in the log."
                )
            return {"doubts": state.doubts}
        case "replan":
            kept = {"plan": state.plan, "past": state.past}
            state.plan, state.past = None, state.past and state.past | {"final": None, "acceleration": None}
            return {"restores": kept}
        case "amend" if not state.conflict:
            raise LotgateError(
                f"the history of lot {lot} has not changed, so there is nothing to amend. Audit the corrected "
                f"log first."
            )
        case "amend" if state.is_gone:
            raise LotgateError(
                f"lot {lot} is in no log. Restore its log and audit again; or scrap, waive or retest it."
            )
    kept = {}
    if request.action in ("amend", "waive") and state.conflict:
        kept = {"restores": {name: getattr(state, name) for name in _OF_THE_PAST}}
        state.accept_pending()
    return kept | ({"failures": state.counted_failures} if request.action == "waive" else {})


def _check_retest(store: Store, lot: str, new_lot: str) -> None:
    closures = {name: known.state.closure for name, known in store.states().items()}
    leads_to = {fold_name(name): fold_name(one["as"]) for name, one in closures.items() if one and "as" in one}
    later: str | None = fold_name(new_lot)
    for _ in range(len(leads_to) + 1):
        if later == fold_name(lot):
            raise LotgateError(
                f"lot {lot} cannot be retested as {new_lot}, which is itself or an earlier attempt. Give the "
                f"new test a new name."
            )
        later = leads_to.get(later or "")


def _failure(lot: str, state: State, request: Request) -> Failure:
    left = unmatched(state.logged, [Failure(*one["failure"]) for one in state.excluded])
    if any(one.high < 0 for one in left):
        raise LotgateError(f"lot {lot} is logged as a summary, which has no failure to point to. Log each unit.")
    fitting = [
        one for one in left if request.unit is None or fold_name(one.unit or "") == fold_name(request.unit) != ""
    ]
    if (time := request.time) is not None:
        fitting = [
            one for one in fitting if any(math.isclose(time, at, rel_tol=10 * ROUNDING) for at in (one.high, one.clock))
        ]
    listing = "; ".join(one.words for one in (fitting or left)[:10])
    if not fitting:
        others = (
            f"Those that can be excluded are: {listing}." if left else "The ledger knows none that could be excluded."
        )
        raise LotgateError(f"lot {lot} has no such failure. {others}")
    if len({one._replace(count=1) for one in fitting}) > 1:
        raise LotgateError(f"that fits several failures of lot {lot}: {listing}. Give both --unit and --time.")
    return fitting[0]._replace(count=1)


def _undo(lot: str, state: State, when: str) -> None:
    if not state.reviews:
        raise LotgateError(f"lot {lot} has no review to undo.")
    undone = state.reviews.pop()
    for name, value in undone.get("restores", {}).items():
        setattr(state, name, value)
    if undone["action"] in (*CLOSING, "amend"):
        state.settle(when, "Its review was undone.")
    elif state.disposition == "release" and (undone["action"] != "exclude" or state.verdict_as_logged != "accept"):
        # The release may rest on that review, and must not stand until the next audit.
        state.move("hold", when)
        state.why = "A review on which its release may rest was undone. The next audit decides it again."
