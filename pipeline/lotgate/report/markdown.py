"""A short Markdown summary, for a CI job's page."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..base import report_files
from ..base.errors import LotgateError
from ..base.text import plural, visible
from . import morning
from .model import Report
from .wording import MARKS, finding_totals

MOST_LOTS = 25
_MOST_NEW = 200
_BEGIN, _END = "<!-- lotgate summary -->", "<!-- end of lotgate summary -->"


def check_path(path: Path, folder: Path, inputs: Iterable[str | Path | None]) -> None:
    """`folder` is the report's, and need not exist yet."""
    in_folder = path.parent.resolve() == folder.resolve()
    is_input = path.exists() and any(one and Path(one).exists() and path.samefile(one) for one in inputs)
    if is_input or (in_folder and report_files.is_own_name(path.name)):
        raise LotgateError(f"{path}: the summary would be added to a file of this audit. Give --summary another name.")
    if path.is_dir() or not (in_folder or os.access(path if path.exists() else path.parent, os.W_OK)):
        raise LotgateError(
            f"{path}: the summary cannot be written there. Check that its folder exists, and its rights."
        )


def write(report: Report, path: Path) -> None:
    """Replace a file that holds only an earlier summary. Any other is added to, as GitHub Actions expects."""
    before = path.read_bytes() if path.is_file() else b""
    is_ours = before.startswith(_BEGIN.encode()) and before.partition(_END.encode())[1:] == (_END.encode(), b"\n")
    with path.open("w" if is_ours else "a", encoding="utf-8", newline="\n") as file:
        file.write(("\n" if before and not is_ours else "") + "\n".join([_BEGIN, "", *_lines(report), "", _END, ""]))


def _lines(report: Report) -> list[str]:
    counts = report.record["counts"]
    lines = [f"## Life test audit: {plural(counts['lots'], 'lot')}", ""]
    if report.ledger_words:
        lines += [" ".join(map(_inert, report.ledger_words)), ""]
    lines.append(f"**{report.headline}** {report.gate_words}")
    for listing in morning.lists(report, MOST_LOTS, _MOST_NEW):
        lines += ["", f"### {listing.title}{f': {listing.count:,}' * bool(listing.count)}", ""]
        if listing.warning:
            lines += [f"**{listing.warning}**", ""]
        lines += _items(listing)
        lines += ["", f"The report has the other {listing.left_out:,}."] * bool(listing.left_out)
        lines += ["", listing.note] * bool(listing.note)
    for groups in morning.group_lists(report, MOST_LOTS):
        lines += ["", f"### {groups.title}: {groups.count:,}", ""]
        for line in groups.lines:
            level = f"**{line.label}.** " if groups.key == "next" else ""
            lines.append(f"- {_inert(line.group)}: {level}{_inert(line.words, 900)}")
    sentences = filter(None, [report.trend_words, *report.history_words, *report.format_words])
    return [
        *lines,
        *("", "### Verdicts", ""),
        _row(f"{mark} {word}" for word, mark in MARKS.items()),
        _row(["---:"] * len(MARKS)),
        _row(f"{counts[word]:,}" for word in MARKS),
        "",
        f"{' '.join(map(_inert, sentences))} Findings: {finding_totals(counts)}.".strip(),
    ]


def _items(listing: morning.Listing) -> list[str]:
    if listing.key == "new":
        return [f"- {words.capitalize()}: {_names(part.items)}" for words, part in listing.parts.items()]
    if listing.key == "ready" or not listing.items:
        return [_names(listing.items)]
    rows = [
        [
            _inert(item.lot),
            "accept, but **on hold**" if item.is_held_accept else f"{MARKS[item.verdict]} {item.verdict}",
            f"**{item.flag}.** " * bool(item.flag) + _inert(item.words),
        ]
        for item in listing.items
    ]
    # No line of a command begins with a backtick, so none can end the fence.
    commands = [item.command for item in listing.items if item.command]
    return [
        _row(["Lot", "Verdict", "Why"]),
        _row(["---"] * 3),
        *map(_row, rows),
        *(["", "```sh", *commands, "```"] if commands else []),
    ]


def _names(items: list[morning.Item]) -> str:
    return ", ".join(_inert(item.lot) + (f" ({item.flag})" if item.flag else "") for item in items)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _inert(text: str, most: int = 300) -> str:
    """Character references render as text, and are never markup. The joiner breaks links and mentions."""
    text = re.sub(r"[&#<>\[\]\\`*_~|!$@]|:(?=\S)", lambda match: f"&#{ord(match[0])};", visible(text, most))
    return re.sub(r"(?i)(&#64;|&#58;|www(?=\.))", r"\1&#8288;", text)
