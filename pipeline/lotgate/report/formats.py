"""Which files a report has, and the writing of them all."""

import json
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from ..base import report_files
from . import folder, html, junit, kept, record, signatures, tables
from .model import Report
from .past import changes_of

WRITERS: dict[str, Callable[[Report, Path], None]] = {
    report_files.PAGE: html.write,
    report_files.EVIDENCE: lambda report, path: tables.write_parquet(report.evidence, path),
    "decisions.csv": lambda report, path: tables.write_csv(report.decisions, path),
    report_files.DECISIONS: lambda report, path: tables.write_parquet(report.decisions, path),
    "junit.xml": junit.write,
    report_files.FINDINGS: lambda report, path: tables.write_csv(report.findings, path),
    report_files.CHANGES: lambda report, path: tables.write_csv(changes_of(report.snapshot), path),
    "groups.csv": lambda report, path: tables.write_csv(report.groups.table, path),
    report_files.GROUPS: lambda report, path: tables.write_parquet(report.groups.table, path),
}
"""The slowest come first, so that the threads finish together."""
_MOST_WRITERS = 4


def _write_taken(report: Report, path: Path) -> None:
    assert report.snapshot is not None
    path.write_text(json.dumps(report.snapshot.to_stored()), encoding="utf-8")


def write_report(
    report: Report, destination: Path, commit: Callable[[], None] = lambda: None, key: Path | None = None
) -> None:
    """`commit` is called once every file is on the disk, and before they take the place of the old ones."""
    writers = WRITERS | ({report_files.LEDGER: _write_taken} if report.snapshot else {})
    with folder.publishing(destination) as staging:

        def write(name: str) -> str:
            writers[name](report, staging / name)
            flushes.append(disk.submit(folder.flush, staging / name))
            return record.sha256(staging / name)

        flushes: list[Future[None]] = []
        with ThreadPoolExecutor(2) as disk, ThreadPoolExecutor(min(pa.cpu_count(), _MOST_WRITERS)) as pool:
            outputs = dict(zip(writers, pool.map(write, writers), strict=True))
        for flush in flushes:
            flush.result()
        if kept.wanted(report):
            inputs = kept.write(report, archive := staging / report_files.INPUTS)
            report = replace(report, record=report.record | {"inputs": inputs, "keeps_files": report.keeps_files})
            outputs[archive.name] = record.sha256(archive)
            folder.flush(archive)
        report = replace(
            report, record=record.completed(report.record | ({"signed": True} if key else {}), outputs, destination)
        )
        (staging / report_files.RECORD).write_bytes(record.sealed(report.record))
        folder.flush(staging / report_files.RECORD)
        if key:
            signatures.sign(key, staging, [report_files.RECORD])
        commit()
