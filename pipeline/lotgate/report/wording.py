"""Phrases that several formats share."""

import re
from typing import Any

from ..base.text import plural

MARKS = {"accept": "✓", "reject": "✗", "continue": "…", "invalid": "!"}
"""A verdict is never shown by colour alone."""


def place_of(finding: dict[str, Any]) -> str:
    labels = {"file": "{}", "row": "row {}", "lot": "lot {}", "value": "value {!r}"}
    shown = {key: finding[key] for key in labels if finding[key] and (key != "value" or finding["row"])}
    return ", ".join(labels[key].format(value) for key, value in shown.items())


def finding_line(finding: dict[str, Any], more: int = 0) -> str:
    place = " ".join(filter(None, [place_of(finding), f"(and {more:,} more)" if more else ""]))
    return f"{finding['severity']} {finding['code']}: {place}{': ' if place else ''}{finding['message']}"


def collapsed(findings: list[dict[str, Any]]) -> list[str]:
    """A line for each finding. Those that differ only in their place, numbers or quoted names share the first's."""
    alike: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for finding in findings:
        gist = re.sub(r"\d[\d.,]*|'[^']*'", "", finding["message"])
        gist += (finding["value"] or "") if finding["code"] == "unknown_status" else ""  # Each word is a question.
        alike.setdefault((finding["severity"], finding["code"], finding["column"], gist), []).append(finding)
    return [finding_line(first, len(others)) for first, *others in alike.values()]


def finding_totals(counts: dict[str, int]) -> str:
    return f"{plural(counts['errors'], 'error')}, {plural(counts['warnings'], 'warning')}"


def _joined(value: Any) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)


def how_read(entry: dict[str, Any]) -> list[tuple[str, str]]:
    """How an input was understood, as labelled lines."""
    how = dict(entry["read_as"])
    columns, ignored = how.pop("columns"), how.pop("ignored")
    roles = (f"{role} ← {name if isinstance(name, str) else ' / '.join(name)}" for role, name in columns.items())
    rows = entry["rows"]
    lines = {
        "read as": "; ".join(
            [how.pop("format"), *(f"{key.replace('_', ' ')}: {_joined(value)}" for key, value in how.items())]
        ),
        "columns": ", ".join(roles),
        "ignored": ", ".join(ignored),
        "rows": f"{rows['read']:,} read = {rows['used']:,} used + {rows['blank']:,} blank + {rows['error']:,} bad"
        + (f" + {rows['skipped']:,} skipped" if "skipped" in rows else ""),
        "not counted": f"a copy of {entry['copy_of']}" if "copy_of" in entry else "",
    }
    return [(label, text) for label, text in lines.items() if text]


def with_unlisted(findings: list[dict[str, Any]], lot: dict[str, Any]) -> list[dict[str, Any]]:
    """A lot's findings, and its warnings for which findings.csv had no room."""
    listed = {(one["code"], one["message"]) for one in findings}
    same = {"severity": "warning", "file": None, "row": None, "lot": lot["lot"], "value": None}
    return findings + [same | one for one in lot.get("warnings") or [] if (one["code"], one["message"]) not in listed]
