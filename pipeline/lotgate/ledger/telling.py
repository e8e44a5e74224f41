"""A lot's entries in plain words."""

from collections import defaultdict
from typing import Any

from ..base.failures import Failure
from ..base.lot_names import fold_name
from ..base.memory import attempt_words
from ..base.numerals import number
from ..base.text import plural
from .past import count
from .reviews import find
from .store import Known, Store


def entries_of(store: Store, lot: str) -> list[dict[str, Any]]:
    plans = {entry["new"]["id"]: entry["new"]["name"] for entry in store.entries(None)}
    told = []
    for entry in store.entries(lot):
        entry["by"], entry["user"] = entry.pop("name"), entry.pop("account")
        told.append(entry | {"words": " ".join(_words(entry, plans))})
    return told


def _words(entry: dict[str, Any], plans: dict[str, str]) -> list[str]:
    old, new = entry["old"], entry["new"]
    if entry["action"] == "audit":
        words = [f"Judged under plan {plans.get(new['plan'])}."] if new.get("plan") else []
        words += [_progress(past)] if (past := new.get("pending") or new.get("past")) else []
        words += [f"Verdict: {new['verdict']}."] if "verdict" in new else []
        words += [f"As logged: {new['verdict_as_logged']}."] if new.get("verdict_as_logged") else []
        words += (
            [
                f"The lots file says {one['action']}, by {one['by'] or 'nobody named'}: "
                f"{one['reason'] or 'no reason given'}."
            ]
            if (one := new.get("listed"))
            else []
        )
    else:
        review = old["reviews"][-1] if entry["action"] == "undo" else new["reviews"][-1]
        what = (
            f" {Failure(*review['failure']).words}"
            if "failure" in review
            else f" as {review['as']}"
            if "as" in review
            else ""
        )
        undoing = "undo of " * (entry["action"] == "undo")
        words = [
            f"{entry['by']} (user {entry['user']}): {undoing}{review['action']}{what}. Reason: "
            f"{entry['reason'].rstrip('.')}."
        ]
    if "disposition" in new:
        words.append(
            f"Disposition: {new['disposition']}{', from ' + old['disposition'] if 'disposition' in old else ''}."
        )
    return [*words, *([new["why"]] if new.get("why") else [new["conflict"]] if new.get("conflict") else [])] or [
        "Looked at again, with no change."
    ]


def _progress(past: dict[str, Any]) -> str:
    return f"{plural(count(past), 'failure')} in a total life of {number(past['life'][0])} on test."


def attempts_of(store: Store, lot: str) -> list[str]:
    own = next(
        (attempts for name, attempts in earlier_attempts(store.states()).items() if fold_name(name) == fold_name(lot)),
        [],
    )
    return attempt_words(own, find(store, lot)[1].state.risk)


def earlier_attempts(states: dict[str, Known]) -> dict[str, list[dict[str, Any]]]:
    """For each lot that is a retest: the earlier attempts, the first one first."""
    before = defaultdict(list)
    for name, (state, _) in states.items():
        if (closure := state.closure) and "as" in closure:
            attempt = {
                "lot": name,
                "verdict": state.verdict,
                "risk": state.risk,
                "by": closure["by"],
                "reason": closure["reason"],
            }
            before[fold_name(closure["as"])].append((closure["as"], attempt))

    def chain(name: str, seen: frozenset[str]) -> list[dict[str, Any]]:
        own = [attempt for _, attempt in before.get(fold_name(name), []) if attempt["lot"] not in seen]
        return [one for attempt in own for one in (*chain(attempt["lot"], seen | {attempt["lot"]}), attempt)]

    spelt = {fold_name(name): name for name in states}
    return {spelt.get(key) or own[0][0]: chain(key, frozenset()) for key, own in before.items()}
