"""Which files a report has, and the writing of them all."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from .. import report_files
from . import folder, html, junit, record, tables
from .model import Report

WRITERS: dict[str, Callable[[Report, Path], None]] = {
    "decisions.csv": lambda report, path: tables.write_csv(report.decisions, path),
    report_files.PAGE: html.write,
    report_files.EVIDENCE: lambda report, path: tables.write_parquet(report.evidence, path),
    report_files.DECISIONS: lambda report, path: tables.write_parquet(report.decisions, path),
    "junit.xml": junit.write,
    report_files.FINDINGS: lambda report, path: tables.write_csv(report.findings, path),
    "groups.csv": lambda report, path: tables.write_csv(report.groups.table, path),
    report_files.GROUPS: lambda report, path: tables.write_parquet(report.groups.table, path),
}
"""The slowest come first, so that the threads finish together."""


def write_report(report: Report, destination: Path) -> None:
    with folder.publishing(destination) as staging:

        def write(name: str) -> str:
            WRITERS[name](report, staging / name)
            flushes.append(disk.submit(folder.flush, staging / name))
            return record.sha256(staging / name)

        flushes: list[Future[None]] = []
        with ThreadPoolExecutor(2) as disk, ThreadPoolExecutor(min(pa.cpu_count(), 4)) as pool:
            outputs = dict(zip(WRITERS, pool.map(write, WRITERS), strict=True))
        for flush in flushes:
            flush.result()
        report = replace(report, record=record.completed(report.record, outputs, destination))
        (staging / report_files.RECORD).write_bytes(record.sealed(report.record))
        folder.flush(staging / report_files.RECORD)
