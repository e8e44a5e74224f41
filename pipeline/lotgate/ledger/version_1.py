"""A lot's state as version 1 of the ledger stores it. These names are in users' ledgers, and never change."""

from typing import Any

from .state import State


def to_stored(state: State) -> dict[str, Any]:
    """Return the stored fields. One that is blank is left out."""
    fields = {
        "verdict": state.verdict or None,
        "disposition": state.disposition or None,
        "since": state.since or None,
        "verdict_as_logged": state.verdict_as_logged,
        "why": state.why,
        "plan": state.plan,
        "risk": state.risk,
        "past": state.past,
        "pending": state.pending,
        "conflict": state.conflict,
        "is_late": state.is_late or None,
        "is_gone": state.is_gone or None,
        "failures": state.failures or None,
        "doubts": state.doubts,
        "recorded": state.recorded,
        "listed": state.listed,
        "reviews": state.reviews or None,
        "grown": state.grown,
        "print": state.print,
        "trail": state.trail or None,
    }
    return {name: value for name, value in fields.items() if value is not None}


def from_stored(fields: dict[str, Any]) -> State:
    return State(
        verdict=fields.get("verdict", ""),
        disposition=fields.get("disposition", ""),
        since=fields.get("since", ""),
        verdict_as_logged=fields.get("verdict_as_logged"),
        why=fields.get("why"),
        plan=fields.get("plan"),
        risk=fields.get("risk"),
        past=fields.get("past"),
        pending=fields.get("pending"),
        conflict=fields.get("conflict"),
        is_late=fields.get("is_late", False),
        is_gone=fields.get("is_gone", False),
        failures=fields.get("failures", 0),
        doubts=fields.get("doubts"),
        recorded=fields.get("recorded"),
        listed=fields.get("listed"),
        reviews=fields.get("reviews", []),
        grown=fields.get("grown"),
        print=fields.get("print"),
        trail=fields.get("trail", []),
    )
