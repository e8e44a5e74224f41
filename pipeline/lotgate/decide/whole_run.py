"""The steps that span a whole run: put the lots in order, and make the findings that need all of them."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.errors import LotgateError
from ..base.findings import MOST_LISTED, Finding, Findings, WarningCode
from ..base.tables.cells import mask, trim
from ..ingest.columns.names import fold
from ..ingest.manifest import Manifest
from ..job import Job
from . import model_check, shape_check
from .forecast import PROSPECTS, with_forecast
from .groups import WHOLE_LOG, Groups, pool
from .partition import Partition


def join_partitions(parts: list[Partition], manifest: Manifest, job: Job) -> tuple[pa.Table, Groups, Findings]:
    """This empties `parts`, so that a large run holds its lots only once."""
    config = job.config
    config.check_fit([manifest.time_unit, *(entry["read_as"].get("unknown unit") for entry in manifest.inputs)])
    findings = manifest.findings
    for part in parts:
        findings.merge(part.findings)
    del part
    lots = _in_order(parts)
    check_any_lots(len(lots), findings)
    departures, departing = model_check.warn(lots, config, manifest.files)
    findings.merge(departures)
    warned = lots["warned"].to_numpy().copy()
    warned[departing] = True
    for name in pc.unique(lots["plan_key"].drop_null()).to_pylist():
        for code, sentence in config.plans[name].cautions.items():
            findings.note(Finding(WarningCode(code), f"In plan {name!r}, {sentence}", value=name))
    groups = pool(lots, config, manifest.files, findings)
    shape_check.warn(lots, groups, config, findings)
    if groups.odd_lot.null_count < len(groups.odd_lot):
        warned |= mask(pc.is_in(lots["lot"], groups.odd_lot.drop_null()))
    is_doubted = np.zeros(len(lots), bool)
    is_doubted[departing] = True
    lots = with_forecast(lots, groups, job, manifest.files.hours, is_doubted)
    lots = lots.append_column("warnings", _warnings(lots["lot"], findings))
    return (
        lots.drop_columns(["home", "wears_out", "warned", *WHOLE_LOG, *PROSPECTS]).append_column("warned", [warned]),
        groups,
        findings,
    )


def _warnings(lots: pa.ChunkedArray, findings: Findings) -> pa.Array:
    """Each lot's own, of the codes that are too many to list."""
    kind = pa.list_(pa.struct({"code": pa.string(), "message": pa.string()}))
    many = [str(code) for code, count in findings.counts().items() if count > MOST_LISTED]
    if not many or not findings.on_lots:
        return pa.nulls(len(lots), kind)
    own = pa.concat_tables(findings.on_lots).filter(pc.field("code").isin(many)).drop_null().sort_by("code")
    place = pc.index_in(own["lot"], lots.combine_chunks()).to_numpy()
    offsets = np.append(0, np.cumsum(np.bincount(place, minlength=len(lots)))).astype(np.int32)
    own = own.take(np.argsort(place, kind="stable"))
    pairs = pa.StructArray.from_arrays(
        [own[name].combine_chunks() for name in ("code", "message")], ["code", "message"]
    )
    return pa.ListArray.from_arrays(offsets, pairs)


def check_any_lots(count: int, findings: Findings) -> None:
    if not count:
        first = next(iter(findings.listed()), None)
        where = f" {first.file}{f', row {first.row}' if first.row else ''}: {first.message}" if first else ""
        raise LotgateError(f"the logs hold no lots, so there is nothing to decide.{where}")


def _in_order(parts: list[Partition]) -> pa.Table:
    if len(parts) == 1:
        return parts.pop().lots
    joined = pa.concat_tables(part.lots for part in parts)
    parts.clear()
    order, columns = pc.sort_indices(joined["lot"]), dict(zip(joined.column_names, joined.columns, strict=True))
    del joined
    for name in columns:
        columns[name] = _take(columns[name], order)
        pa.default_memory_pool().release_unused()
    return pa.table(columns)


def _take(column: pa.ChunkedArray, order: pa.Array, step: int = 1 << 20) -> pa.ChunkedArray:
    """In chunks, since one array of strings holds at most 2 GiB."""
    whole = (column.cast(pa.large_string()) if column.type == pa.string() else column).combine_chunks()
    chunks = [whole.take(order[first : first + step]).cast(column.type) for first in range(0, len(order), step)]
    return pa.chunked_array(chunks, column.type)


def with_lot_names(findings: list[Finding], lots: pa.ChunkedArray, merge: bool) -> list[Finding]:
    """Call each finding's lot as the decisions do, whatever its own row's spelling."""
    spelled = pa.array({finding.lot for finding in findings if finding.lot and finding.row}, pa.string())
    if not merge or not len(spelled):
        return findings
    keys = fold(spelled, merge)
    named = lots.filter(pc.is_in(fold(lots, merge), keys)).combine_chunks()
    proper = pc.coalesce(named.take(pc.index_in(keys, fold(named, merge))), trim(spelled))
    names = dict(zip(spelled.to_pylist(), proper.to_pylist(), strict=True))
    return [replace(finding, lot=names.get(finding.lot, finding.lot)) for finding in findings]
