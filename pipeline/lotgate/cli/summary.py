"""What `lotgate audit` prints."""

import json
from pathlib import Path

from ..base import report_files
from ..base.text import plural, visible
from ..report import morning, wording
from ..report.model import Report
from ..report.past import changes_of
from .terminal import STYLES, complain, say, verbatim

_MOST_LOTS = 5
_MOST_NEW = 40
_MOST_NAMES = 12
_MOST_FINDINGS = 3


def show(report: Report, out: Path) -> None:
    """About a screen, and more only for what is new."""
    for sentence in report.ledger_words:
        say((sentence, "bold"))
    counts = report.record["counts"]
    tallies = [(f"  {counts[word]:,} {word}", STYLES[word] if counts[word] else "") for word in STYLES]
    say((f"{plural(counts['lots'], 'lot')}:", "bold"), *tallies)
    for listing in morning.lists(report, _MOST_NAMES, _MOST_NEW):
        _show_list(listing, has_ledger=report.snapshot is not None)
    for groups in morning.group_lists(report, _MOST_NAMES):
        _show_groups(groups)
    if report.trend_words:
        say((report.trend_words, "bold red"), fit=True)
    if report.history_words:
        say(" ".join(report.history_words))
    if len(report.findings):
        say((f"Findings ({wording.finding_totals(counts)}):", "bold"))
        codes = report.findings["code"]
        for code in codes.unique()[:_MOST_FINDINGS]:
            first = report.findings.slice(codes.index(code).as_py(), 1).to_pylist()[0]
            say(wording.finding_line(first, report.record["finding_counts"][first["code"]] - 1), fit=True, indent=2)
    for sentence in report.format_words:
        say(sentence)
    say(f"Report: {out / report_files.PAGE}")
    say((report.gate_words, "bold red" if report.record["failed_on"] else "bold"))


def _show_groups(listing: morning.GroupListing) -> None:
    count = f"{len(listing.lines)} of {listing.count:,}" if listing.left_out else f"{listing.count:,}"
    say((f"{listing.title} ({count}):", "bold"))
    for line in listing.lines:
        level = f"{'now ' if line.is_new else ''}{line.label}. " if listing.key == "next" else ""
        say(f"{visible(line.group, 40)}: ", (level, "bold"), line.words, indent=2)


def _show_list(listing: morning.Listing, has_ledger: bool) -> None:
    items = listing.items
    if listing.key in ("held", "running"):
        urgent = sum(bool(item.flag) and has_ledger and listing.key == "held" for item in items)
        items = items[: max(urgent, _MOST_LOTS if listing.key == "held" else _MOST_LOTS - 2)]
    count = f" ({listing.count:,})" if len(items) == listing.count else f" ({len(items)} of {listing.count:,})"
    say((f"{listing.title}{count * bool(listing.count)}:", "bold"), f" {listing.note}".rstrip())
    if listing.key == "new":
        for words, lots in listing.by_disposition.items():
            say(f"{words}: {', '.join(visible(lot, 40) for lot in lots)}", indent=2)
    elif listing.key == "ready" and items:
        say(", ".join(visible(item.lot, 40) + (f" ({item.flag})" if item.flag else "") for item in items), indent=2)
    else:
        width = max((len(visible(item.lot, 24)) + 2 for item in items), default=0)
        for item in items:
            verdict = (item.verdict.ljust(9) * (listing.key == "held"), STYLES[item.verdict])
            say(
                visible(item.lot, 24).ljust(width),
                verdict,
                (f"{item.flag}. " * bool(item.flag), "bold"),
                item.words,
                fit=listing.key != "held" or not has_ledger,
                indent=2,
            )
            if item.command:
                verbatim(f"    {item.command}")


def as_json(report: Report, out: Path) -> None:
    for sentence in report.ledger_words:
        complain(sentence)
    record = report.record
    document = {
        "passed": not record["failed_on"],
        **{key: record[key] for key in ("failed_on", "fail_on", "counts", "finding_counts")},
    }
    tables = {
        "changes": changes_of(report.snapshot),
        "lots": report.decisions,
        "groups": report.groups.table,
        "findings": report.findings,
    }
    verbatim(
        json.dumps(
            document | {"report": str(out)} | {name: table.to_pylist() for name, table in tables.items()},
            allow_nan=False,
        )
    )
