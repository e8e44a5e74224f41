"""Whether a report may be certified, and what it says of its ledger."""

from ...base.errors import LotgateError
from ...ledger.access import PASSED_OVER, Anchor
from ..stored import StoredReport


def has_ledger(report: StoredReport) -> bool:
    return "ledger" in report.record or PASSED_OVER in report.record


def is_dry_run(report: StoredReport) -> bool:
    return bool(report.snapshot and report.snapshot.is_dry_run)


def anchor_of(report: StoredReport) -> Anchor | None:
    """Return the last entry that the report saw. A dry run's was never written."""
    return None if is_dry_run(report) else Anchor.in_record(report.record, report.folder)


def check_unedited(report: StoredReport) -> None:
    if edits := report.edits():
        raise LotgateError(
            f"in {report.folder}, {', '.join(edits)} changed after the audit, so it can certify nothing. Audit again."
        )


def check_not_dry_run(report: StoredReport) -> None:
    if is_dry_run(report):
        raise LotgateError(f"{report.folder} is from a dry run, so it can certify nothing. Audit without --dry-run.")
