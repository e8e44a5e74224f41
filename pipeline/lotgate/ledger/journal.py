"""Every review, change of disposition and change of plan in a ledger, for `lotgate history` with no lot."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from ..base.errors import LotgateError, nearest
from ..base.lot_names import fold_name
from ..base.period import Period
from ..base.text import plural, toml
from .facts import LISTED_ACTIONS
from .lot_file import is_version_2, signature_of
from .requests import ACTIONS, check_feed
from .store import Store
from .tables import ENTRIES, LOTS, RUNS, EntryRow, unescaped
from .version_2 import load_failures

Event = dict[str, Any]
_OTHER_ACTIONS = ("audit", "plan", "inspection", "new-ledger")
_LISTED_ACTIONS = LISTED_ACTIONS | {"hold": "hold"}
_MOST_NAMED = 12


@dataclass(frozen=True)
class Filter:
    actions: tuple[str, ...] = ()
    by: str | None = None
    period: Period = field(default_factory=Period)
    feed: str | None = None

    def check(self) -> None:
        known = (*ACTIONS, *_OTHER_ACTIONS)
        for action in self.actions:
            if action not in known:
                raise LotgateError(
                    f"there is no action {action!r}.{nearest(action, known)} They are {', '.join(known)}."
                )

    def takes(self, event: Event) -> bool:
        first, last = self.period.bounds
        is_by = self.by is None or fold_name(self.by) == fold_name(event["by"] or "")
        return (not self.actions or event["action"] in self.actions) and is_by and first <= event["as_of"] <= last


def events(store: Store, wanted: Filter) -> list[Event]:
    """Return the events in order. A decision in the lots file has the action of the review that it stands for."""
    check_feed(store, wanted.feed)
    with store.damage():
        found = [*_of_lots(store, wanted), *_of_plans(store), *_of_streams(store), *_of_the_ledger(store)]
    in_feed = (event for event in found if wanted.feed in (None, event["feed"] or ""))
    return sorted(filter(wanted.takes, in_feed), key=lambda event: event["number"])


def check_could_match(store: Store, wanted: Filter) -> None:
    """A quarter with no waiver is an answer. A period with no audit, or a name that never signed, is a slip."""
    first, last = wanted.period.bounds
    nights = store.connection.execute(sa.union(sa.select(ENTRIES.c.as_of), sa.select(RUNS.c.as_of))).scalars()
    times = sorted(filter(None, nights))
    if times and not any(first <= time <= last for time in times):
        raise LotgateError(
            f"the ledger has nothing {wanted.period.words}. It runs from {times[0][:10]} to {times[-1][:10]}. Check "
            "--from and --to."
        )
    if wanted.by is not None:
        decisions = events(store, Filter((*ACTIONS, "plan")))
        names = sorted({event["by"] for event in decisions if event["by"]})
        if fold_name(wanted.by) not in map(fold_name, names):
            raise LotgateError(
                f"nobody called {wanted.by!r} has signed in this ledger.{nearest(wanted.by, names)} Check --by."
            )


def _event(row: EntryRow, **fields: Any) -> Event:
    return {
        "number": row.number,
        "time": row.time,
        "as_of": row.as_of,
        "action": row.action,
        "lot": None,
        "feed": None,
        "by": None,
        "user": row.account,
        "reason": None,
        "old": {},
        "new": {},
        "hash": row.hash,
    } | fields


def _of_lots(store: Store, wanted: Filter) -> Iterator[Event]:
    is_listed, is_told = ENTRIES.c.new.contains('"listed":'), ENTRIES.c.action != "audit"
    if wanted.by is None and (not wanted.actions or "audit" in wanted.actions):
        is_told = sa.or_(is_told, ENTRIES.c.new.contains('"disposition":'))
    query = (
        sa.select(ENTRIES, LOTS.c.name.label("lot_name"), LOTS.c.feed)
        .join(LOTS, LOTS.c.lot == ENTRIES.c.lot)
        .where(sa.or_(is_listed, sa.and_(is_told, ENTRIES.c.as_of.between(*_sortable(wanted.period)))))
        .order_by(ENTRIES.c.number)
    )
    undone = _undone(store)
    last_listed: dict[str | None, str | None] = {}
    for *fields, name, feed in store.connection.execute(query).all():
        row = EntryRow._make(fields)
        old, new = json.loads(row.old), json.loads(row.new)
        by, user, reason = signature_of(row, new)
        event = _event(row, lot=unescaped(name), feed=unescaped(feed) or None, by=by, user=user, reason=reason)
        event |= {"old": _outcome_in(old), "new": _outcome_in(new), "undone": row.number in undone}
        if row.action == "new":
            last_listed.pop(row.lot, None)
        elif row.action == "audit" and "listed" in new:
            decision = _listed_decision(new)
            if decision.get("action") != last_listed.get(row.lot):  # A reworded reason is no further decision.
                event |= decision
            last_listed[row.lot] = decision.get("action")
        if event["action"] != "audit" or "disposition" in new:
            event["words"] = " ".join(_words(event, new, is_listed=row.action == "audit"))
            yield event


def _sortable(period: Period) -> tuple[str, str]:
    """A server may sort text by its own language, so its bounds are whole years wide. `Filter.takes` is exact."""
    return (
        f"{period.first.year if period.first else 0:04}",
        f"{min(period.last.year + 1, 9999) if period.last else 9999}",
    )


def _outcome_in(values: dict[str, Any]) -> dict[str, str]:
    return {key: values[key] for key in ("verdict", "disposition") if values.get(key)}


def _undone(store: Store) -> set[int]:
    numbers = set()
    for row in store.entries(ENTRIES.c.action == "undo"):
        new = json.loads(row.new)
        numbers.add(new["undo"] if is_version_2(new) else json.loads(row.old)["reviews"][-1]["number"])
    return numbers


def _listed_decision(new: dict[str, Any]) -> Event:
    listed = new.get("listed") or {}
    action = _LISTED_ACTIONS.get(listed.get("word", "")) if is_version_2(new) else listed.get("action")
    if not action:
        return {}
    return {"action": action, "by": listed.get("by"), "reason": listed.get("reason")}


def _words(event: Event, new: dict[str, Any], is_listed: bool) -> Iterator[str]:
    if event["action"] != "audit":
        review = new.get("review") or (new.get("reviews") or [{}])[-1]
        what = event["action"]
        if what == "exclude":
            what += f" {load_failures(review.get('failures') or [review['failure']])[0].words}"
        elif what in ("retest", "rename") and review.get("as"):
            what += f" as {review['as']}"
        who = f"{event['by'] or 'Nobody named'}, in the lots file" if is_listed else event["by"]
        yield f"{who}: {what}. Reason: {(event['reason'] or 'none given').rstrip('.')}."
    if event["undone"]:
        yield "It was undone later."
    if disposition := event["new"].get("disposition"):
        before = event["old"].get("disposition")
        yield f"Disposition: {disposition}, from {before}." if before else f"Disposition: {disposition}."
        if why := new.get("why"):
            yield why


def _of_plans(store: Store) -> Iterator[Event]:
    followers = defaultdict(list)
    query = sa.select(LOTS.c.feed, LOTS.c.plan, LOTS.c.name).where(
        LOTS.c.plan.is_not(None), LOTS.c.disposition != "void"
    )
    for feed, plan_id, name in store.connection.execute(query).all():
        followers[unescaped(feed), plan_id].append(unescaped(name))

    latest: dict[tuple[str, str], dict[str, Any]] = {}
    for row in store.entries(ENTRIES.c.lot.is_(None), ENTRIES.c.action == "plan"):
        stored = json.loads(row.new)
        feed, constants = stored.get("feed", ""), stored["constants"]
        new = {
            "name": stored["name"],
            "revision": constants.get("revision"),
            "approved_by": constants.get("approved_by"),
            "keys": stored.get("keys") or constants,  # Version 1 kept only what the keys came to.
            "limits": constants.get("limits") or {},
            "is_as_written": "keys" in stored,
            "lots": sorted(followers[feed, stored["id"]]),
        }
        old, latest[feed, stored["name"]] = latest.get((feed, stored["name"]), {}), new
        words = " ".join(_plan_words(old, new))
        yield _event(row, feed=feed or None, by=new["approved_by"], old=old, new=new, words=words)


def _plan_words(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    revision = f", revision {new['revision']}" if new["revision"] else ""
    approval = f", approved by {new['approved_by']}" if new["approved_by"] else ""
    yield f"Plan {new['name']} {'changed' if old else 'is new'}{revision}{approval}."
    before, after = old.get("keys", {}), new["keys"]
    if old:
        before, after = (
            side["keys"] | {f"limits.{key}": value for key, value in side["limits"].items()} for side in (old, new)
        )
    names = [name for name in {**before, **after} if name != "limits"]
    if old and not old["is_as_written"]:
        names = [name for name in names if name in before and name in after]
    if old:
        changes = [
            f"{name}: {_value(before, name)} → {_value(after, name)}"
            for name in names
            if before.get(name) != after.get(name)
        ]
        yield f"{'; '.join(changes) or 'It decides as before'}."
        yield f"Under the old one: {_some(old['lots'])}."
    elif new["is_as_written"]:
        yield f"{'; '.join(f'{name} = {toml(after[name])}' for name in names)}."
    yield f"Under this one: {_some(new['lots'])}."


def _value(keys: dict[str, Any], name: str) -> str:
    return "not set" if keys.get(name) is None else toml(keys[name])


def _some(lots: list[str]) -> str:
    if len(lots) <= _MOST_NAMED:
        return ", ".join(lots) or "no lot"
    return f"{', '.join(lots[:_MOST_NAMED])} and {plural(len(lots) - _MOST_NAMED, 'further lot')}"


def _of_streams(store: Store) -> Iterator[Event]:
    for row in store.entries(ENTRIES.c.lot.is_(None), ENTRIES.c.action == "inspection"):
        old, new, cause = json.loads(row.old), json.loads(row.new), unescaped(str(row.reason))
        words = f"Group {new['group']}, under plan {new['plan']}, went from {old['level']} to {new['level']}. {cause}"
        yield _event(row, feed=new["feed"] or None, reason=cause, old=old, new=new, words=words)


def _of_the_ledger(store: Store) -> Iterator[Event]:
    for row in store.entries(ENTRIES.c.lot.is_(None), ENTRIES.c.action == "new-ledger"):
        words = "The audit went on with --new-ledger, though this ledger lacked what the last report saw."
        yield _event(row, new=json.loads(row.new), words=words)
