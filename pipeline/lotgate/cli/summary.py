"""What `lotgate audit` prints."""

import json
from pathlib import Path

from ..base import report_files
from ..base.text import plural, visible
from ..report import morning, wording
from ..report.model import Report
from ..report.past import changes_of
from .terminal import STYLES, complain, say, verbatim

_MOST_HELD = 5
_MOST_RUNNING = 3
_MOST_EARLIER = 3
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
    if listing.key == "new":
        _show_title(listing, listing.count)
        for words, part in listing.parts.items():
            _show_names(f"{words}: ", part.items[:_MOST_NAMES], part.count)
    elif listing.key == "ready":
        _show_ready(listing)
    elif listing.key == "held":
        _show_held(listing, has_ledger)
    else:
        items = listing.items[:_MOST_RUNNING]
        _show_title(listing, len(items))
        for item in items:
            say(_padded_name(item, items), _flag(item), item.words, fit=True, indent=2)


def _show_title(listing: morning.Listing, shown: int) -> None:
    title = listing.title
    if shown < listing.count:
        title += f" ({shown} of {listing.count:,})"
    elif listing.count:
        title += f" ({listing.count:,})"
    say((f"{title}:", "bold"), (f" {listing.warning}".rstrip(), "bold red"), f" {listing.note}".rstrip())


def _show_names(opening: str, items: list[morning.Item], count: int) -> None:
    names = [visible(item.lot, 40) + (f" ({item.flag})" if item.flag else "") for item in items]
    if count > len(items):
        names.append(f"and {count - len(items):,} more")
    if items:
        say(opening + ", ".join(names), indent=2)


def _show_ready(listing: morning.Listing) -> None:
    _show_title(listing, listing.count)
    if listing.new_count is None:
        _show_names("", listing.items[:_MOST_NAMES], listing.count)
        return
    _show_names("", [item for item in listing.items if item.is_new], listing.new_count)
    earlier = [item for item in listing.items if not item.is_new][:_MOST_EARLIER]
    earlier_count = listing.count - listing.new_count
    if earlier:
        _show_names("from earlier runs: ", earlier, earlier_count)
    elif earlier_count:
        say(f"from earlier runs: {plural(earlier_count, 'lot')}", indent=2)


def _show_held(listing: morning.Listing, has_ledger: bool) -> None:
    """With a ledger, the list grows for new holds, and further for new ones that may have shipped."""
    length = _MOST_HELD
    if has_ledger:
        length = max(length, morning.leading_holds(listing.items, _MOST_NAMES))
    items = listing.items[:length]
    _show_title(listing, len(items))
    for item in items:
        verdict = (item.verdict.ljust(9), STYLES[item.verdict])
        if item.is_held_accept:
            verdict = ("on hold".ljust(9), STYLES["reject"])
        say(_padded_name(item, items), verdict, _flag(item), item.words, fit=not has_ledger, indent=2)
        if item.command:
            verbatim(f"    {item.command}")


def _padded_name(item: morning.Item, items: list[morning.Item]) -> str:
    return visible(item.lot, 24).ljust(max(len(visible(other.lot, 24)) for other in items) + 2)


def _flag(item: morning.Item) -> tuple[str, str]:
    return f"{item.flag}. " if item.flag else "", "bold"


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
