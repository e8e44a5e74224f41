"""Check a certificate with no other file: decide its lot again, and hold the page against that."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
from jinja2 import TemplateError

from ...base.errors import LotgateError
from ...plans.constants import Constants
from ...plans.kinds import restore
from ...plans.resolved import ResolvedPlan
from ...plans.rules import ReadpointRule
from ...plans.stored_size import PlanTooLarge
from ..checking.corrections import READPOINTS_AS_RUN, since
from . import document, version_1
from .deciding import Evidence, Lot, decided
from .version_2 import view as version_2

NONSENSE = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    ArithmeticError,
    AssertionError,
    TemplateError,
    pa.ArrowException,
)
"""What data that somebody has edited may raise."""
_VIEWS = {1: version_1.view_of, 2: version_2.view_of}
_MOST_FAULTS = 3


class _TooEarly(Exception):
    pass


class Checked(NamedTuple):
    faults: list[str]
    notes: list[str]
    kind: str = "altered"
    """Of the faults."""


def check(path: Path, content: bytes) -> Checked:
    """Return a sentence for each way in which the certificate is wrong, and notes."""
    page = document.text_of(content)
    if (data := document.data_in(page, path)) is None:
        return Checked(["the evidence inside it is damaged or gone."], [])
    try:
        return _check_page(page, data["evidence"], data["view"], data["version"])
    except PlanTooLarge as error:
        return Checked([f"{error} No certificate is issued with such a plan."], [])
    except _TooEarly:
        raise LotgateError(
            f"{path} came from an early report, which kept too little to decide the lot again. Audit again, and "
            "certify that."
        ) from None
    except NONSENSE:
        return Checked(["the evidence inside it makes no sense."], [])


def _check_page(page: str, evidence: Evidence, stored: dict[str, Any], version: int) -> Checked:
    if document.render(evidence, stored, version) != page:
        return Checked(["the page is not the one that its evidence gives."], [])
    if not document.is_whole(evidence):
        raise _TooEarly
    plan = restore(Constants.from_dict(evidence["plan"])) if evidence["plan"] else None
    lot, again = _made_again(evidence, plan, version)
    if version == 1:
        stored = version_1.comparable(evidence, stored)
    if faults := list(_differences(stored, again)):
        if version == 1 and _was_right_before_correction(evidence, plan, stored):
            return _as_corrected(stored["core"], again["core"], lot["verdict"])
        return Checked(faults[:_MOST_FAULTS], [])

    core = again["core"]
    notes = [f"{core['title']} of lot {core['lot']}: {core['statement']}", *again.get("cautions", [])]
    if lot["verdict"] != "invalid":
        notes.append(f"Decided again from its evidence: {lot['verdict']}. The figures on the page agree.")
    if version == 1:
        parts = "heading and main figures" if again["remarks"] is None else "heading, main figures and remarks"
        notes.append(
            f"lotgate {evidence['release']} wrote it, so only its {parts} were compared, and not the text below."
        )
    return Checked([], notes)


def _made_again(evidence: Evidence, plan: ResolvedPlan | None, version: int) -> tuple[Lot, dict[str, Any]]:
    """Return the lot as it is decided from the evidence, and its view."""
    lot = decided(evidence, plan)
    return lot, json.loads(json.dumps(_VIEWS[version](evidence, lot, plan)))


def _was_right_before_correction(evidence: Evidence, plan: ResolvedPlan | None, stored: dict[str, Any]) -> bool:
    """Return whether the page has just the figures that its own release gave a lot under a plan with readpoints."""
    if plan is None or not isinstance(plan.rule, ReadpointRule) or READPOINTS_AS_RUN not in since(evidence["release"]):
        return False
    _, then = _made_again(evidence, replace(plan, rule=replace(plan.rule, follows_log=False)), version=1)
    return not any(_differences(stored, then))


def _as_corrected(stored: dict[str, Any], again: dict[str, Any], verdict: str) -> Checked:
    """A corrected figure is a note. Only a certificate whose lot no longer passes is a fault."""
    correction = READPOINTS_AS_RUN
    notes = [
        f"{stored['title']} of lot {stored['lot']}: {stored['statement']}",
        f"The page is as lotgate {stored['release']} wrote it. Correction in {correction.release}, {correction.name}: "
        f"{correction.words}.",
        f"Decided again from its evidence: {verdict}.",
    ]
    now = dict(again["facts"])
    notes += [
        f"{name} was {value}, and is now {now[name]}."
        for name, value in stored["facts"]
        if now.get(name, value) != value
    ]
    faults = []
    if stored["outcome"] == "accepted" and verdict != "accept":
        faults.append(f"the lot was accepted, and its verdict is now {verdict}. Audit it again.")
    return Checked(faults, notes, "corrected result")


def _differences(stored: Any, again: Any) -> Iterator[str]:
    if isinstance(again, dict) and isinstance(stored, dict) and stored.keys() == again.keys():
        yield from (fault for key in again for fault in _differences(stored[key], again[key]))
    elif isinstance(again, list) and isinstance(stored, list) and len(stored) == len(again):
        yield from (fault for pair in zip(stored, again, strict=True) for fault in _differences(*pair))
    elif stored != again:
        yield f"the page says {stored!r:.200}, but its evidence gives {again!r:.200}."
