"""Small logs and plans that many tests share."""

import os
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lotgate

ROOT = Path(__file__).parents[1]
SHOW = {"kind": "demonstration", "goal": 1}
"""Takes the whole log as evidence, and accepts nearly anything."""


def log_of(failures=(), survivors=(), lot="A", **columns):
    """`survivors` are (time, count) pairs."""
    rows = [(lot, time, "failed", 1) for time in failures] + [(lot, time, "survived", n) for time, n in survivors]
    return pd.DataFrame(rows, columns=["lot", "time", "status", "count"]).assign(**columns)


def run(log, plan=SHOW, lots=None, **keys):
    """Audit under one plan, with `keys` as the `[input]` table."""
    return lotgate.audit(log, {"plans": {"p": plan}, "input": keys}, lots)


def decide(log, plan=SHOW, lots=None, **keys):
    """The decision on a log of one lot, with None for what is empty."""
    (row,) = records(run(log, plan, lots, **keys).decisions)
    return row


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def totals(result):
    """Each lot's units, failures and total life; or "invalid"."""
    return {
        row["lot"]: "invalid"
        if row["verdict"] == "invalid"
        else (row["units"], row["failures"], round(row["total_life"], 6))
        for row in records(result.decisions)
    }


def summed(result):
    """The units, failures and total life of all lots; or "invalid"."""
    each = list(totals(result).values())
    return "invalid" if "invalid" in each else [round(sum(part), 6) for part in zip(*each, strict=True)]


def offered(result):
    """The config lines that the findings offer, each with its message."""
    return {
        choice.replace("` and `", "\n"): message
        for message in result.findings.message
        for choice in re.findall(r"`((?:[^`]|` and `)+)`(?! and `)", message)
        if "=" in choice
    }


def verdicts(result):
    return dict(zip(result.decisions.lot, result.decisions.verdict, strict=True))


def codes(result, severity=None):
    findings = result.findings
    return set(findings.code if severity is None else findings.code[findings.severity == severity])


def browser_program(*names):
    """The first of these that is installed. With none, the test is skipped, unless browsers are required."""
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        stop = pytest.fail if os.environ.get("LOTGATE_REQUIRE_BROWSER") else pytest.skip
        stop(f"no {names[0]} on PATH: the page was not tested")
    return program


HOSTILE = [
    "</script><script>window.hacked=1</script>",
    '"><img src=x onerror=window.hacked=1>',
    "=cmd|' /C calc'!A0",
    "@SUM(1)",
    "-2+3",
    "[bold red]x[/]",
    "\x1b[2Jcleared",
    "two\nlines",
    "a|b **c** [d](e) `f`",
    "../../escape",
    "$\\frac{$ {{7*7}} {0}",
    "]]>&amp;",
    "試験",
]
"""Lot names that are markup, formulas, control codes or paths somewhere."""
