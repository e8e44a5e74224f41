"""All that a certificate or a record says, from one lot's evidence and its decision."""

import hashlib
import json
from datetime import date, timedelta
from typing import Any

from ....base.failures import Failure, count_of
from ....ingest.columns.dates import EPOCH
from ....plans.resolved import ResolvedPlan
from ...chances import deciding_plan, is_early, joint_risk
from ..deciding import Evidence, Lot, note_of
from .claim import demand, shown_by
from .digits import Lives, counted, exact, listed, quoted
from .fitting import print_size
from .happened import failure_times, happened, later_failures, logged_failures
from .history import WARNINGS, amendment_caution, history
from .required import pass_rule, tested

_FATES = {
    "hold": "This lot is on hold. It is not released.",
    "testing": "This lot is still on test.",
    "scrapped": "This lot was scrapped.",
    "waived": "This lot was waived: a person released it, and the test did not.",
    "retested": "This lot was closed, and tested again under another name.",
    "void": "This name is void: there never was such a lot.",
}
_METHODS = {
    "time_terminated": "a test of fixed length",
    "failure_terminated": "a test up to a fixed number of failures",
    "sequential": "a sequential test",
    "nonparametric": "a test of fixed length that assumes no particular law of life",
    "demonstration": "a confidence limit, compared with the goal",
}
_MODELS = {
    "activation_energy": "Arrhenius, {}\u00a0eV",
    "voltage_coefficient": "exponential in voltage, {} per V",
    "humidity_exponent": "humidity to the power {}",
    "cycling_exponent": "temperature swing to the power {}",
}


def is_certificate(lot: Lot) -> bool:
    return lot["verdict"] == "accept" and (lot.get("disposition") or "release") == "release"


def view_of(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> dict[str, Any]:
    lives = Lives(evidence["time_unit"])
    warnings = [WARNINGS[code] for code in evidence["warnings"] if code in WARNINGS]
    if plan and is_certificate(lot):
        shown = shown_by(lot, plan, lives)
        statement, cautions = shown.statement, [*shown.cautions, *_cautions(lot, plan)]
        glosses = [" ".join(shown.glosses)]
    else:
        statement, cautions, glosses = _fate(lot), [], []
    if evidence.get("ledger_not_asked"):
        cautions.append("The ledger was not asked, so a hold or a scrap since the audit would not show here.")

    view = {
        "core": _core(evidence, lot, plan, statement),
        "cautions": cautions,
        **_the_test(evidence, lot, plan, lives),
        "glosses": glosses,
        "warnings": warnings,
        "history": history(lot, lives),
        "small_print": _small_print(evidence, lot, plan),
    }
    return view | {"print_size": print_size(view)}


def _core(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None, statement: str) -> dict[str, Any]:
    facts = [(quoted(name, 40), quoted(value or "–", 120)) for name, value in evidence["shown"]]
    if evidence["feed"]:
        facts.append(("Feed", quoted(evidence["feed"], 80)))
    if lot.get("date") is not None:
        facts.append(("Test date", (date(1970, 1, 1) + timedelta(seconds=lot["date"] - EPOCH)).isoformat()))
    if plan:
        facts.append(("Plan", quoted(lot["plan"], 80)))
        for label, key in (("Plan revision", "revision"), ("Plan approved by", "approved_by")):
            if key in plan.constants:
                facts.append((label, quoted(plan.constants.get(key), 120)))
    # With this hash on the page, a search and replace through the whole file is caught too.
    evidence_hash = hashlib.sha256(json.dumps(evidence, sort_keys=True).encode()).hexdigest()
    return {
        "title": _title(lot),
        "lot": quoted(lot["lot"], 120),
        "outcome": "accepted" if is_certificate(lot) else "no certificate",
        "statement": statement,
        "issuer": quoted(evidence["issuer"] or "", 200),
        "audited": evidence["time"][:16].replace("T", " "),
        "release": evidence["release"],
        "facts": facts,
        "hashes": [*evidence["hashes"], ("this evidence", evidence_hash)],
    }


def _title(lot: Lot) -> str:
    if not is_certificate(lot):
        return "Life test record"
    return "Life test certificate, reduced test" if is_early(lot) else "Life test certificate"


def _fate(lot: Lot) -> str:
    note, disposition = note_of(lot), lot.get("disposition")
    if disposition == "void" and "renamed_as" in note:
        return f"This name is void: the lot is now named {quoted(note['renamed_as'], 60)}."
    sentences = [_FATES[disposition]] if disposition in _FATES else []
    if lot["verdict"] != "accept":
        sentences.append("It has not passed its test.")
    if disposition == "hold" and note.get("is_late"):
        sentences.append("It had been released before, and may have shipped.")
    return " ".join(sentences)


def _cautions(lot: Lot, plan: ResolvedPlan) -> list[str]:
    """Return what a reader of the headline alone must not miss. The sections below give the particulars."""
    cautions = []
    if later_failures(lot):
        cautions.append("The test went on after the lot had passed, and showed later failures.")
    if lot.get("excluded"):
        cautions.append("Not every failure was counted.")
    cautions += amendment_caution(lot)
    if joint_risk(lot, plan, note_of(lot)) is not None:
        cautions.append("The lot had more than one chance to pass.")
    return cautions


def _the_test(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None, lives: Lives) -> dict[str, list[str]]:
    required: list[str] = []
    sample: list[str] = []
    if plan is None or lot["verdict"] == "invalid":
        events = ["The lot could not be judged: its data are missing, faulty or in doubt, or do not fit its plan."]
        if failures := logged_failures(lot):
            events.append(f"Failures in the log: {failure_times(failures, lives)}.")
    else:
        required = [*demand(plan, lives), pass_rule(lot, deciding_plan(lot, plan), lives)]
        if is_early(lot):
            required.append("That is a reduced test, which the good results of earlier lots had earned.")
        sample, events = tested(lot, plan, lives), happened(lot, lives)
    if unlisted := [Failure(*failure) for failure in evidence.get("failures_elsewhere", [])]:
        events.append(
            f"The issuer's records also have {counted(count_of(unlisted), 'failure')} that this audit did not count: "
            f"{failure_times(unlisted, lives)}."
        )
    return {"required": required, "tested": sample, "happened": events}


def _ledger_words(mark: dict[str, Any] | None) -> str:
    if mark is None:
        return "No ledger was asked, so a hold or a scrap since the audit would not show here."
    return f"The issuer's ledger was asked about later holds and scraps, up to its entry {mark['number']:,}."


def _small_print(evidence: Evidence, lot: Lot, plan: ResolvedPlan | None) -> list[str]:
    sentences = []
    if plan:
        sentences.append(f"Method: {_METHODS[plan.kind]}.")
        stress = plan.constants.get("stress", {})
        if models := [phrase.format(exact(stress[key])) for key, phrase in _MODELS.items() if key in stress]:
            sentences.append(f"Acceleration: {'; '.join(models)}.")
    if lot.get("plan_key", lot["plan"]) != lot["plan"]:
        sentences.append("The lot keeps the plan under which it began, which the issuer has changed since.")
    if not evidence["ledger_not_asked"]:
        sentences.append(_ledger_words(evidence["ledger"]))
    if lot.get("guessed"):
        sentences.append("The format of its log was guessed by lotgate, and not declared by a person.")
    if others := [code.replace("_", " ") for code in evidence["warnings"] if code not in WARNINGS]:
        sentences.append(f"The issuer's audit also warns of: {listed(others)}.")
    return sentences
