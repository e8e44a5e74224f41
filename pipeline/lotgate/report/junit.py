"""junit.xml: a test case for each lot, which fails just when `fail_on` says so."""

from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask, matches
from ..base.text import UNPRINTABLE, plural, visible
from ..stats.arrays import Array
from .model import Report
from .tables import ROW_GROUP

MOST_PASSING = 5_000
"""Past this, the lots that pass are summed up in one case."""

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}


def write(report: Report, path: Path) -> None:
    gates = report.failing()
    cause = np.select([*gates.values(), np.ones(len(report.decisions), bool)], [*range(len(gates)), -1])
    is_skipped = (cause < 0) & mask(pc.equal(report.decisions["verdict"], "continue"))
    passing, running, summed = int((cause < 0).sum()), int(is_skipped.sum()), []
    if passing > MOST_PASSING:
        summed += [f'<testcase classname="lotgate" name="{passing - running} lots passed"/>\n'] * (passing > running)
        summed += [f'<testcase classname="lotgate" name="{running} lots on test"><skipped/></testcase>\n'] * bool(
            running
        )
    if is_stale := bool("stale" in gates and report.snapshot and report.snapshot.feed_stale):
        summed.append(
            '<testcase classname="lotgate" name="feed"><failure type="stale" message="No log has gained '
            'anything."/></testcase>\n'
        )
    # Warnings on files and plans belong to no lot.
    warnings = report.record["counts"]["warnings"] if "warning" in gates else 0
    if warnings:
        text = f"{plural(warnings, 'warning')} in findings.csv"
        failure = f'<failure type="warning" message="{text}">{text}</failure>'
        summed.append(f'<testcase classname="lotgate" name="warnings">{failure}</testcase>\n')
    if is_guessed := "guessed" in report.record["failed_on"]:
        text = _escape(pa.array(report.format_words))[0]
        summed.append(
            f'<testcase classname="lotgate" name="format"><failure type="guessed" message="{text}"/></testcase>\n'
        )
    slipped = report.slipped(MOST_PASSING if "slipped" in report.record["fail_on"] else 0)
    for group, text in ((_escape(pa.array([one]))[0] for one in pair) for pair in slipped):
        failure = f'<failure type="slipped" message="{text}">{text}</failure>'
        summed.append(f'<testcase classname="lotgate trend" name="{group}">{failure}</testcase>\n')
    listed = (cause >= 0) | (passing <= MOST_PASSING)
    totals = (
        f'tests="{int(listed.sum()) + len(summed)}" '
        f'failures="{len(cause) - passing + bool(warnings) + is_guessed + is_stale + len(slipped)}" errors="0" '
        f'skipped="{running if passing <= MOST_PASSING else min(running, 1)}"'
    )
    with path.open("wb") as file:
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n'.encode())
        file.write(f'<testsuite name="lotgate" {totals} timestamp="{report.record["time"][:19]}">\n'.encode())
        first, lots = 0, report.decisions.select(["lot", "plan", "verdict", "reason"])
        if report.snapshot:
            lots = lots.set_column(3, "reason", pc.coalesce(report.evidence["why"], lots["reason"]))
        for batch in lots.to_batches(ROW_GROUP):
            own, first = slice(first, first + len(batch)), first + len(batch)
            _write_cases(file, batch.filter(listed[own]), cause[own][listed[own]], list(gates))
        file.write(f"{''.join(summed)}</testsuite>\n</testsuites>\n".encode())


def _write_cases(file: IO[bytes], lots: pa.RecordBatch, cause: Array, gates: list[str]) -> None:
    lot, plan, reason = (_escape(lots[name].fill_null("no plan")) for name in ("lot", "plan", "reason"))
    kinds = pa.array(gates, pa.string()).take(pa.array(cause, mask=cause < 0))
    failure = pc.binary_join_element_wise(
        '"><failure type="',
        kinds,
        '" message="',
        lots["verdict"],
        ": ",
        reason,
        '">',
        reason,
        "</failure></testcase>\n",
        "",
    )
    skipped = pc.binary_join_element_wise('"><skipped message="', reason, '"/></testcase>\n', "")
    ending = pc.coalesce(failure, pc.if_else(pc.equal(lots["verdict"], "continue"), skipped, '"/>\n'))
    lines = pc.binary_join_element_wise('<testcase classname="', plan, '" name="', lot, ending, "")
    file.write(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer())


def _escape(text: pa.Array) -> pa.Array:
    if not (awkward := matches(text, f'[&<>"]|{UNPRINTABLE}')).any():
        return text
    clean = pa.array([visible(one).translate(str.maketrans(_ESCAPES)) for one in text.filter(awkward).to_pylist()])
    return pc.replace_with_mask(text, awkward, clean)
