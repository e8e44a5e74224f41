"""From the records of whole lots to their spans. Each lot goes through its layout, and ends sound or invalid."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pyarrow as pa

from ...base.findings import Error
from ...base.spans import Facts, Spans, varies
from ...base.units import HOURS
from ...ingest.file_format import FileFormat
from ...ingest.file_index import Files
from ...ingest.layouts import LAYOUTS, date_times, sockets, unit_rows
from ...ingest.layouts.latest import keep_latest
from ...ingest.layouts.layout import LotContext, LotSpans
from ...ingest.layouts.records import Records
from ...job import Job
from ...stats.arrays import Array
from ..doubts.overstated_life.dated_rows import date_columns
from ..doubts.views import LotsView
from .assignment import assign_plans
from .bad_rows import refuse_bad_rows
from .orders import Orders
from .particulars import Particulars, gather_particulars
from .roster import Roster, enrol
from .sample_size import check_units


@dataclass(frozen=True)
class Lots:
    roster: Roster
    context: LotContext
    records: Records
    """Less those that later ones replace."""
    spans: Spans
    """A lot that is invalid may still have some."""
    facts: Facts
    particulars: Particulars
    view: LotsView
    """What the rules are shown."""
    files: Files
    orders: Orders


def assemble(table: pa.Table, listed: pa.Table | None, files: Files, job: Job) -> Lots:
    roster, by_lot = enrol(table, listed, files, job.config.input.merge_lots)
    plan, orders = assign_plans(table, roster, job, by_lot), Orders.of(roster, job)
    context = LotContext(
        by_lot=by_lot,
        job=job,
        plan=plan,
        file_formats=files.file_formats,
        format_index=files.format_index[by_lot.home],
        in_log=roster.in_log,
        is_listed=roster.is_listed,
        listed_units=roster.units,
        elapsed=roster.elapsed,
        fewer_units=orders.fewer_units(plan, job),
        date_columns=date_columns(files.clues),
    )
    logged = records = Records(table, roster.of_row)
    layout = np.argmax([one.claims(records, context) for one in LAYOUTS], axis=0)
    has_sockets = np.array([one.has_sockets for one in LAYOUTS])[layout]
    refuse_bad_rows(records, context, has_sockets)
    _refuse_undefined(records, context, layout, files)
    particulars = gather_particulars(records, roster, context)
    if particulars.weight is not None:
        records = records.replacing(weight=particulars.weight)
    current = keep_latest(records, context, has_sockets)
    if current.has("unit") or current.has("mode") or job.for_fit:
        current = current.replacing(place=np.arange(len(current), dtype=np.int32))
    records = current.where(~by_lot.invalid[current.lot]) if by_lot.invalid.any() else current
    records = date_times.to_clock(records, context.size)
    if records.has("count"):
        records = records.where(~(records.failed & (records.count == 0)) | sockets.is_one_system(context)[records.lot])
    laid = _lay_all(records, context, layout)
    check_units(laid, context, roster)
    orders.refuse_undated(by_lot)
    view = LotsView(
        context=context,
        logged=logged,
        records=records,
        listed=Records(roster.listed, roster.of_listing),
        spans=laid.spans,
        clues=files.clues,
        has_sockets=has_sockets,
        as_unit_rows=layout == LAYOUTS.index(unit_rows.LAYOUT),
        tested_at=particulars.tested_at,
        unit_seconds=files.hours * HOURS.size if files.time_unit else np.nan,
    )
    on_one_clock = context.of_format(lambda one: one.keys.columns.start == "" or one.rows_are == "readpoints")
    on_one_clock |= records.lots_with("start", context.size) & context.of_format(
        lambda one: one.keys.start_is == "clock"
    )
    on_one_clock |= records.lots_with("unit_seconds", context.size)
    on_one_clock &= np.logical_not(laid.is_off_clock)
    facts = replace(laid.facts, acceleration=particulars.acceleration, on_one_clock=on_one_clock)
    facts = replace(facts, seen_at_inspections=context.of_format(_logs_inspections))
    return Lots(roster, context, current, laid.spans, facts, particulars, view, files, orders)


def _refuse_undefined(records: Records, context: LotContext, layout: Array, files: Files) -> None:
    """Whatever no layout gives a meaning must not fall through to one that happens to run."""
    by_lot = context.by_lot
    if len(context.file_formats) > 1:
        meanings = [file_format.meaning for file_format in context.file_formats]
        meaning = np.array([meanings.index(one) for one in meanings])
        template = (
            "Its files are in different layouts, or are read under different keys, so their rows cannot be put "
            "together. Keep one layout for a lot."
        )
        if len(set(meaning[files.format_index[:-1]])) > 1:
            by_lot.refuse(
                Error.LAYOUT_CONFLICT,
                varies(records.lot, meaning[files.format_index[records.file]], context.size),
                template,
            )
    date_times.check(records, context)
    names = pa.array([one.name for one in LAYOUTS])
    for column in ("start", "last_good"):
        undefined = (
            records.lots_with(column, context.size) & np.array([column not in one.takes for one in LAYOUTS])[layout]
        )
        template = (
            "It is logged as {layout}, where {column} has no meaning. Remove it, or log each unit in its own row."
        )
        if undefined.any():
            by_lot.refuse(Error.LAYOUT_CONFLICT, undefined, template, layout=names.take(layout), column=column)
    template = (
        "The lots file lists this lot, but no log has it. Add its log; or, if logs list only failures, "
        "set failures_only."
    )
    by_lot.refuse(
        Error.NOT_IN_LOG,
        ~context.in_log & ~context.of_format(lambda file_format: file_format.keys.failures_only),
        template,
    )


def _logs_inspections(file_format: FileFormat) -> bool:
    return file_format.rows_are in ("readpoints", "readings") or "last_good" in file_format.headers


def _lay_all(records: Records, context: LotContext, layout: Array) -> LotSpans:
    used = np.unique(layout).tolist() or [len(LAYOUTS) - 1]
    if len(used) == 1:
        return LAYOUTS[used[0]].lay(records, context, np.ones(context.size, bool))
    owned = [layout == place for place in used]
    parts = [
        LAYOUTS[place].lay(records.where(own[records.lot]), context, own)
        for place, own in zip(used, owned, strict=True)
    ]

    def merged(values: list[Array]) -> Array:
        return np.select(owned, values, values[0])

    facts = Facts(**{one.name: merged([getattr(part.facts, one.name) for part in parts]) for one in fields(Facts)})
    on_test = merged([part.on_test for part in parts])
    is_off_clock = merged([np.broadcast_to(part.is_off_clock, context.size) for part in parts])
    return LotSpans(Spans.join([part.spans for part in parts]), facts, on_test, is_off_clock)
