"""Whether a report may be certified, and whether its ledger is there to be asked."""

import os
from collections.abc import Collection

from ...base.errors import LotgateError
from ...ledger.access import PASSED_OVER, Anchor
from ..stored import StoredReport
from .known import Knowledge, LotKey


def has_ledger(report: StoredReport) -> bool:
    return "ledger" in report.record or PASSED_OVER in report.record


def feed_of(report: StoredReport) -> str:
    return report.record["config"].get("ledger", {}).get("feed", "")


def anchor_of(report: StoredReport) -> Anchor | None:
    return Anchor.in_record(report.record, report.folder)


def check_report(report: StoredReport) -> None:
    if edits := report.edits():
        raise LotgateError(
            f"in {report.folder}, {', '.join(edits)} changed after the audit, so it can certify nothing. Audit again."
        )
    if report.snapshot and report.snapshot.is_dry_run:
        raise LotgateError(f"{report.folder} is from a dry run, so it can certify nothing. Audit without --dry-run.")


def ask_ledger(report: StoredReport, lots: Collection[LotKey], ledger: str | None) -> Knowledge:
    """Return what the ledger now knows of these lots. It must be the very one with which the report was made."""
    from .asking import read_knowledge  # It loads the database library.

    snapshot, url_env = report.snapshot, report.record["config"].get("ledger", {}).get("url_env", "")
    place = ledger or (snapshot and snapshot.location) or os.environ.get(url_env)
    try:
        if not place:
            raise LotgateError("its URL needs a password." if snapshot else "this report was made without it.")
        return read_knowledge(place, anchor_of(report), lots, report.merges_lots)
    except LotgateError as error:
        raise LotgateError(
            f"the ledger must be asked about later reviews, and {error} Nothing was written, and no earlier "
            "certificate was checked. Name the ledger with `lotgate certify --ledger`; or give --no-ledger, which "
            "the page will state."
        ) from None
