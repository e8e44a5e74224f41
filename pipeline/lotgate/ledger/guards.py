"""For each action: when it is refused, and what its review names."""

import json
import math

from ..base.errors import LotgateError
from ..base.failures import ROUNDING, Failure, unmatched
from ..base.lot_names import fold_name
from .disposition import change_words, has_changed
from .facts import Review
from .lot_file import LotFile
from .requests import Request
from .standing import Standing
from .store import Store
from .tables import LOTS, escaped, unescaped

_ALL = 10_000


def review_for(store: Store, lot: LotFile, request: Request) -> Review:
    standing, action = lot.standing, request.action
    if lot.outcome.disposition == "void" and action != "new":
        raise LotgateError(f"the name {lot.name} is void. If that was wrong, undo it.")
    is_stranger = standing.is_back_from_void or (standing.stranger and standing.stranger.is_present)
    may_be_same = standing.stranger and standing.stranger.may_be_same
    if (
        is_stranger
        and action not in ("new", "scrap", "hold", "rename", "void")
        and not (action == "amend" and may_be_same)
    ):
        raise LotgateError(
            f"the log may now have another lot under the name {lot.name}. If it does, record the review `new` first. "
            "If the name is mistyped there, correct the log and audit again."
        )
    match action:
        case "waive":
            return _waive(lot)
        case "retest":
            _check_retest(store, lot, str(request.other_lot))
        case "exclude":
            return Review(action, (_failure_meant(lot, request),))
        case "amend":
            return _amend(lot)
        case "clear":
            return _clear(lot)
        case "rename" if str(request.other_lot).strip() == lot.name or _is_same_name(store, lot, request):
            raise LotgateError(f"{request.other_lot} is the name of this lot already. Give --as the right name.")
        case "void":
            _check_void(lot)
        case "new":
            return _new(lot)
    return Review(action, other_lot=request.other_lot and request.other_lot.strip())


def has_cause(lot: Standing, action: str) -> bool:
    """Return whether the lot's present state calls for this review."""
    causes = {
        "amend": has_changed(lot) or lot.stranger,
        "clear": lot.latest and lot.latest.doubts,
        "new": lot.stranger or lot.is_back_from_void,
        "replan": lot.plan,
    }
    return bool(causes[action])


def _is_same_name(store: Store, lot: LotFile, request: Request) -> bool:
    """Two spellings are two lots only if the ledger has both."""
    name = str(request.other_lot).strip()
    is_known = store.lots_where(LOTS.c.name == escaped(name), LOTS.c.feed == escaped(lot.feed))
    return fold_name(name) == fold_name(lot.name) and not is_known


def _waive(lot: LotFile) -> Review:
    standing, sentences = lot.standing, []
    if standing.stranger and not standing.stranger.closed_as:
        raise LotgateError(f"other units have stood under the name {lot.name}. Record the review `amend` first.")
    sentences.append(f"It covers {standing.listing(standing.failures, _ALL) or 'no failure'}.")
    if standing.closed_as:
        sentences.append(f"It overrides the decision that the lot was {standing.closed_as}.")
    if standing.held_by:
        sentences.append(f"It overrides the hold by {standing.held_by.by}.")
    if standing.word == "reject":
        sentences.append("It overrides the reject on record in the lots file.")
    if has_changed(standing):
        sentences.append(change_words(standing))
    return Review("waive", tuple(standing.failures), remark=" ".join(sentences))


def _amend(lot: LotFile) -> Review:
    standing = lot.standing
    if not has_cause(standing, "amend"):
        raise LotgateError(
            f"the history of lot {lot.name} has not changed, so there is nothing to amend. "
            "Audit the corrected log first."
        )
    if has_changed(standing) and standing.missing_since:
        raise LotgateError(
            f"lot {lot.name} is in no log. Restore its log and audit again; or scrap, waive or retest it."
        )
    if has_changed(standing) and not (standing.latest and standing.latest.figures):
        raise LotgateError(f"the log of lot {lot.name} cannot be read. Correct it, and audit again before you amend.")
    sentences = [sentence for kind, sentence in standing.changes.items() if not (kind == "failures" and standing.lost)]
    if standing.lost:
        sentences.insert(0, f"The log no longer has {standing.listing(standing.lost, _ALL)}.")
    if standing.shipped and (late := unmatched(standing.failures, standing.shipped_with)):
        sentences.append(f"Since it was let ship, the log has shown {standing.listing(late, _ALL)}.")
    if stranger := standing.stranger:
        sentences.append(stranger.why)
        shown = [] if stranger.may_be_same else [one for sighting in stranger.sightings for one in sighting.failures]
        if shown:
            sentences.append(f"Those rows showed {standing.listing(list(dict.fromkeys(shown)), _ALL)}.")
    return Review("amend", tuple(standing.lost), remark=" ".join(sentences))


def _clear(lot: LotFile) -> Review:
    latest = lot.standing.latest
    if latest is None or not latest.doubts:
        raise LotgateError(f"lot {lot.name} has no doubt to clear. An error in its data must be corrected in the log.")
    return Review("clear", doubts=latest.doubts)


def _check_void(lot: LotFile) -> None:
    standing = lot.standing
    strangers = standing.stranger.sightings if standing.stranger else []
    if failures := [*standing.failures, *(one for sighting in strangers for one in sighting.failures)]:
        raise LotgateError(
            f"lot {lot.name} has {standing.listing(failures[:1])}, so it cannot be void. If its name was mistyped, use "
            "`rename --as`. Otherwise scrap it."
        )


def _new(lot: LotFile) -> Review:
    standing = lot.standing
    stranger, latest = standing.stranger, standing.latest
    if standing.held_by and not (stranger and standing.held_by.number > stranger.since):
        raise LotgateError(
            f"{standing.held_by.by} has put lot {lot.name} on hold. Undo that first, if it is not meant."
        )
    is_open = lot.outcome.disposition in ("testing", "hold")
    may_be_another = has_cause(standing, "new") or (has_changed(standing) and not (latest and latest.unit_names))
    if is_open and not may_be_another:
        raise LotgateError(
            f"nothing shows that {lot.name} is another lot, and the present one is still open. If its log was "
            "corrected, amend it. Otherwise close it first."
        )
    sentences = ["The earlier lot of this name stays in the history."]
    if failures := standing.listing(standing.lost if standing.changes else standing.failures):
        sentences.append(f"It had {failures}.")
    if standing.closed_as and not (stranger and stranger.closed_as):
        sentences.append(f"It was {standing.closed_as}, and that no longer applies to this name.")
    return Review("new", remark=" ".join(sentences))


def _check_retest(store: Store, lot: LotFile, new_lot: str) -> None:
    leads_to = {}
    for row in store.lots_where(LOTS.c.feed == escaped(lot.feed), LOTS.c.note.contains('"retest"')):
        for review in json.loads(str(row.note)).get("reviews", ()):
            if review["action"] == "retest":
                leads_to[fold_name(unescaped(row.name))] = fold_name(review["as"])
    later: str | None = fold_name(new_lot)
    for _ in range(len(leads_to) + 1):
        if later == fold_name(lot.name):
            raise LotgateError(
                f"lot {lot.name} cannot be retested as {new_lot}, which is itself or an earlier attempt. Give the "
                "new test a new name."
            )
        later = leads_to.get(later or "")


def is_meant(failure: Failure, request: Request) -> bool:
    if request.unit is not None and not (failure.unit and fold_name(failure.unit) == fold_name(request.unit)):
        return False
    times = (failure.high, failure.clock)
    return request.time is None or any(math.isclose(request.time, time, rel_tol=10 * ROUNDING) for time in times)


def _failure_meant(lot: LotFile, request: Request) -> Failure:
    standing = lot.standing
    if standing.latest is None or standing.latest.figures is None:
        raise LotgateError(f"the log of lot {lot.name} cannot be read. Correct it, and audit again before you exclude.")
    if standing.lost:
        raise LotgateError(
            f"the log of lot {lot.name} has lost {standing.listing(standing.lost)}. Restore or amend that first."
        )
    excluded = [failure for decision in standing.exclusions for failure in decision.review.failures]
    left = unmatched(standing.latest.failures, excluded)
    if any(failure.is_untimed for failure in left):
        raise LotgateError(f"lot {lot.name} is logged as a summary, which has no failure to point to. Log each unit.")
    meant = [failure for failure in left if is_meant(failure, request)]
    choices = "; ".join(failure.words_in(standing.time_unit) for failure in (meant or left)[:10])
    if not left:
        raise LotgateError(f"lot {lot.name} has no such failure. The ledger knows none that could be excluded.")
    if not meant:
        raise LotgateError(f"lot {lot.name} has no such failure. Those that can be excluded are: {choices}.")
    if len({failure._replace(count=1) for failure in meant}) > 1:
        raise LotgateError(f"that fits several failures of lot {lot.name}: {choices}. Give both --unit and --time.")
    return meant[0]._replace(count=1)
