"""Check a certificate with no other file: decide its lot again, and hold the page against that."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from jinja2 import TemplateError

from ..._version import __version__
from ...base.errors import LotgateError
from ...base.memory import exclusions_in
from ...base.stages import BEGAN_REDUCED
from ...base.units import hours_in
from ...base.verdicts import LIMIT_METHODS, REDUCED, VERDICTS
from ...decide.engine import evidence as spans_of
from ...decide.engine.batch import decide
from ...decide.engine.results import as_table
from ...decide.reduced import combine, try_checkpoints
from ...decide.reviewed import decide_without
from ...plans.constants import Constants
from ...plans.kinds import restore
from ...plans.phrasing import FIT_HOURS
from ...plans.resolved import ResolvedPlan
from ...plans.rules import ReadpointRule
from ...plans.stored_size import PlanTooLarge
from ..checking.corrections import READPOINTS_AS_RUN, since
from ..story import Lot, note_of
from . import document
from .view import view_of

_A_PIXEL = 0.11


class _TooEarly(Exception):
    pass


class Checked(NamedTuple):
    faults: list[str]
    notes: list[str]
    kind: str = "altered"
    """Of the faults."""


def check(path: Path, content: bytes) -> Checked:
    """Return a sentence for each way in which the certificate is wrong, and notes."""
    page = content.decode(errors="replace").replace("\r\n", "\n")  # Mail may change the line ends.
    if (data := document.data_in(page, path)) is None:
        return Checked(["the evidence inside it is damaged or gone."], [])
    try:
        evidence, stored = data["evidence"], data["view"]
        if document.render(evidence, stored) != page:
            return Checked(["the page is not the one that its evidence gives."], [])
        if not document.is_whole(evidence):
            raise _TooEarly
        plan = restore(Constants.from_dict(evidence["plan"])) if evidence["plan"] else None
        lot, again = _made_again(evidence, plan)
        parts = ["core", "detail", "chart"] if evidence["release"] == __version__ else ["core"]
        faults = [fault for part in parts for fault in _differences(stored[part], again[part])][:3]
        if faults and _was_right_before_correction(evidence, plan, stored["core"]):
            return _as_corrected(stored["core"], again["core"], lot["verdict"])
    except PlanTooLarge as error:
        return Checked([f"{error} No certificate is issued with such a plan."], [])
    except _TooEarly:
        raise LotgateError(
            f"{path} came from an early report, which kept too little to decide the lot again. Audit again, and "
            "certify that."
        ) from None
    except (
        ValueError,
        KeyError,
        TypeError,
        IndexError,
        AttributeError,
        ArithmeticError,
        AssertionError,
        TemplateError,
        pa.ArrowException,
    ):
        return Checked(["the evidence inside it makes no sense."], [])
    core = again["core"]
    notes = [f"{core['title']} of lot {core['lot']}: {core['statement']}"]
    if lot["verdict"] != "invalid":
        notes.append(f"Decided again from its evidence: {lot['verdict']}. The figures on the page agree.")
    if len(parts) == 1:
        notes.append(
            f"lotgate {evidence['release']} wrote it, so only its heading and main figures were compared, and "
            f"not the text below."
        )
    return Checked(faults, [] if faults else notes)


def _made_again(evidence: dict[str, Any], plan: ResolvedPlan | None) -> tuple[Lot, dict[str, Any]]:
    """Return the lot as it is decided from the evidence, and its view."""
    with np.errstate(all="ignore"):
        lot = _decided(evidence, plan)
        return lot, json.loads(json.dumps(view_of(evidence, lot, plan)))


def _was_right_before_correction(evidence: dict[str, Any], plan: ResolvedPlan | None, core: dict[str, Any]) -> bool:
    """Return whether the page has just the figures that its own release gave a lot under a plan with readpoints."""
    if plan is None or not isinstance(plan.rule, ReadpointRule) or READPOINTS_AS_RUN not in since(evidence["release"]):
        return False
    _, then = _made_again(evidence, replace(plan, rule=replace(plan.rule, follows_log=False)))
    return not any(_differences(core, then["core"]))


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


def _decided(evidence: dict[str, Any], plan: ResolvedPlan | None) -> Lot:
    lot = evidence["lot"]
    if plan is None or lot.get("verdict") == "invalid":
        return lot | {"verdict": "invalid"}
    spans, facts = spans_of.restore(lot)
    results = as_table(decide(plan, spans, facts).columns() | {"excluded": np.zeros(1, np.int64)})
    as_logged = results["verdict"]
    if reviews := exclusions_in(note_of(lot)):
        results = decide_without(lot | {"as_logged": as_logged[0].as_py()}, plan, reviews)
    results = results.append_column("as_logged", as_logged)
    if lot.get("stage") in BEGAN_REDUCED and "reduced" in plan.constants:
        at_checkpoint, _ = try_checkpoints([plan], np.zeros(1, int), spans, facts, np.ones(1, bool))
        results = combine(results, at_checkpoint, pa.array([lot["stage"]]))
    (again,) = results.to_pylist()
    if again.get("is_early"):  # Whatever the evidence calls it, this accept has shown only what a reduced test does.
        again["inspection"] = REDUCED
    hours, lower = hours_in(evidence["time_unit"]), again["mean_lower"]
    return (
        lot
        | again
        | {
            "verdict": VERDICTS[again["verdict"]],
            "verdict_as_logged": VERDICTS[again["as_logged"]],
            "limit_method": LIMIT_METHODS[again["limit_method"]] if again["limit_method"] >= 0 else None,
            "fit_upper": FIT_HOURS / (hours * lower) if evidence["has_fit"] and hours and lower else None,
        }
    )


def _differences(stored: Any, again: Any) -> Iterator[str]:
    if isinstance(again, dict) and isinstance(stored, dict) and stored.keys() == again.keys():
        yield from (fault for key in again for fault in _differences(stored[key], again[key]))
    elif isinstance(again, list) and isinstance(stored, list) and len(stored) == len(again):
        yield from (fault for pair in zip(stored, again, strict=True) for fault in _differences(*pair))
    elif stored != again and not (
        isinstance(again, float) and isinstance(stored, float) and abs(stored - again) < _A_PIXEL
    ):
        yield f"the page says {stored!r:.200}, but its evidence gives {again!r:.200}."
