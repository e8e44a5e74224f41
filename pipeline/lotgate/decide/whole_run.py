"""The steps that span a whole run: put the lots in order, and make the findings that need all of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.errors import LotgateError
from ..base.findings import MOST_LISTED, Finding, Findings, WarningCode
from ..base.lot_names import fold
from ..base.tables.cells import mask, trim
from ..config.loading import Config
from ..ingest.manifest import Manifest
from ..job import Job
from ..stats.arrays import Array
from . import model_check, shape_check
from .engine.results import Prospects, names_of
from .forecast import with_forecast
from .groups import WHOLE_LOG, Groups, pool
from .partition import Partition
from .reduced import without_forecast_of_reduced

_MOST_BYTES_OF_TEXT = 2**31 - 1
"""In one array of plain strings."""

Departed = Callable[[pa.Table], pa.Table | None]
"""Given tonight's lots, returns those that a ledger knows and that have left the logs."""


def join_partitions(
    parts: list[Partition], manifest: Manifest, job: Job, departed_from: Departed
) -> tuple[pa.Table, Groups, Findings]:
    """Return the run's lots, groups and findings. This empties `parts`, so that a large run holds its lots once."""
    config, files = job.config, manifest.files
    config.check_fit([manifest.time_unit, *(entry["read_as"].get("unknown unit") for entry in manifest.inputs)])
    findings = _merged_findings(manifest, parts)
    lots = _in_order(parts)
    check_any_lots(len(lots), findings)

    contradicts_shape = model_check.warn(lots, config, files, findings)
    _note_plan_cautions(lots, config, findings)
    if job.memory is None:
        _note_no_switching(lots, config, findings)
    groups = pool(lots, departed_from(lots), config, files, findings)
    shape_check.warn(lots, groups, config, findings)
    lots = with_forecast(lots, groups, job, files.hours, is_doubted=contradicts_shape)
    lots = without_forecast_of_reduced(lots)

    warned = mask(lots["warned"]) | contradicts_shape | _stands_out(lots, groups)
    spent = [name for name in WHOLE_LOG if name != "all_failures"]  # A report tells of failures after the verdict.
    lots = lots.drop_columns(["home", "wears_out", "warned", *spent, *names_of(Prospects)])
    lots = lots.append_column("warnings", _unlisted_warnings(lots["lot"], findings))
    return lots.append_column("warned", [warned]), groups, findings


def _merged_findings(manifest: Manifest, parts: list[Partition]) -> Findings:
    for part in parts:
        manifest.findings.merge(part.findings)
    return manifest.findings


def _note_plan_cautions(lots: pa.Table, config: Config, findings: Findings) -> None:
    for name in pc.unique(lots["plan_key"].drop_null()).to_pylist():
        for code, sentence in config.plans[name].cautions.items():
            findings.note(Finding(WarningCode(code), f"In plan {name!r}, {sentence}", value=name))


def _note_no_switching(lots: pa.Table, config: Config, findings: Findings) -> None:
    for name in pc.unique(lots["plan_key"].drop_null()).to_pylist():
        if keys := [key for key in ("tightened", "reduced") if key in config.plans[name].constants]:
            message = (
                f"Plan {name!r} has {' and '.join(keys)}, but switching needs a ledger, so every lot is normal. Audit "
                "with --ledger, or try it on past lots with `lotgate backtest`."
            )
            findings.note(Finding(WarningCode.NO_SWITCHING, message, value=name))


def _stands_out(lots: pa.Table, groups: Groups) -> Array:
    odd_lots = groups.odd_lot.drop_null()
    if not len(odd_lots):
        return np.zeros(len(lots), bool)
    return mask(pc.is_in(lots["lot"], odd_lots))


def _unlisted_warnings(lots: pa.ChunkedArray, findings: Findings) -> pa.Array:
    """Return each lot's warnings, of the codes that have too many for the findings to list them all."""
    frequent = [str(code) for code, count in findings.counts().items() if count > MOST_LISTED]
    if not frequent or not findings.on_lots:
        return pa.nulls(len(lots), pa.list_(pa.struct({"code": pa.string(), "message": pa.string()})))
    warnings = pa.concat_tables(findings.on_lots)
    warnings = warnings.filter(pc.is_in(warnings["code"], pa.array(frequent))).drop_null()
    warnings = warnings.take(pc.sort_indices(warnings["code"]))
    warnings = warnings.filter(pc.is_in(warnings["lot"], lots.combine_chunks()))  # A group's odd lot may have left.
    lot_index = pc.index_in(warnings["lot"], lots.combine_chunks()).to_numpy()
    warnings = warnings.take(np.argsort(lot_index, kind="stable"))
    offsets = np.append(0, np.cumsum(np.bincount(lot_index, minlength=len(lots)))).astype(np.int32)
    names = ["code", "message"]
    pairs = pa.StructArray.from_arrays([warnings[name].combine_chunks() for name in names], names)
    return pa.ListArray.from_arrays(offsets, pairs)


def check_any_lots(count: int, findings: Findings) -> None:
    if count:
        return
    message = "the logs hold no lots, so there is nothing to decide."
    if first := next(iter(findings.listed()), None):
        row = f", row {first.row}" if first.row else ""
        message += f" {first.file}{row}: {first.message}"
    raise LotgateError(message)


def _in_order(parts: list[Partition]) -> pa.Table:
    """Return all lots, sorted. A column at a time is sorted and let go, to spare memory."""
    if len(parts) == 1:
        return parts.pop().lots
    joined = pa.concat_tables(part.lots for part in parts)
    parts.clear()
    order = pc.sort_indices(joined["lot"])
    columns = dict(zip(joined.column_names, joined.columns, strict=True))
    del joined
    for name in columns:
        kind = columns[name].type
        columns[name] = _as_one_array(columns[name])
        columns[name] = _take(columns[name], order, kind)
        pa.default_memory_pool().release_unused()
    return pa.table(columns)


def _as_one_array(column: pa.ChunkedArray) -> pa.Array:
    is_too_long = column.type == pa.string() and column.nbytes > _MOST_BYTES_OF_TEXT
    return (column.cast(pa.large_string()) if is_too_long else column).combine_chunks()


def _take(whole: pa.Array, order: pa.Array, kind: pa.DataType, step: int = 1 << 20) -> pa.ChunkedArray:
    """Take in chunks, which one array of plain strings can hold."""
    chunks = [whole.take(order[first : first + step]).cast(kind) for first in range(0, len(order), step)]
    return pa.chunked_array(chunks, kind)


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
