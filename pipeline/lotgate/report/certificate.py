"""One lot's certificate: a printed page that can ship with it. It needs only the report."""

from pathlib import Path
from typing import Any

from .. import report_files
from ..errors import LotgateError
from . import wording
from .figures import Figures, shows_fit
from .html import render, shown
from .record import sha256
from .stored import StoredReport
from .story import Lot

_MARK = b'<meta name="generator" content="lotgate certificate">'
_MOST_FAILURES = 6
_MOST_INPUTS = 6
_MOST_FINDINGS = 3


def write(report: StoredReport, lot: Lot, path: Path) -> None:
    if edits := report.edits():
        raise LotgateError(
            f"in {report.folder}, {', '.join(edits)} changed after the audit, so it can certify nothing. Audit again."
        )
    if path.is_file() and path.stat().st_size and _MARK not in path.read_bytes()[:1024]:
        raise LotgateError(f"{path} exists, and is not a lotgate certificate. Choose another name.")
    plan, figures = report.plan(lot["plan"]) if lot["plan"] else None, Figures(report.record["time_unit"])
    findings = [wording.finding_line(finding) for finding in report.findings_on(lot["lot"])]
    inputs = _inputs_of(lot, report.record["inputs"])
    page = render(
        "certificate.html",
        lot=shown(lot, plan, figures, _MOST_FAILURES) | {"findings": findings[:_MOST_FINDINGS]},
        more_findings=len(findings) - _MOST_FINDINGS,
        plan=plan,
        in_fit=plan is not None and shows_fit([plan]),
        figures=figures,
        record=report.record,
        inputs=inputs,
        record_hash=sha256(report.folder / report_files.RECORD),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8", newline="\n")


def _inputs_of(lot: Lot, inputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """All of a few; or else the lot's first and last log, and the lots file. run.json holds the hashes of the rest."""
    if len(inputs) <= _MOST_INPUTS:
        return inputs
    own = (lot.get("first_file"), lot.get("last_file"))
    return [entry for place, entry in enumerate(inputs) if place in own or entry["role"] == "lots"]
