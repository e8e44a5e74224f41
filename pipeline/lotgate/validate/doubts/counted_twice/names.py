"""Names, in an unused column, that come back in several rows."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.settings import Settings
from ....base.tables.cells import sample_text
from ....ingest.columns.dates import holds_dates
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.columns.names import read_names
from ....ingest.file_format import FileFormat
from ....ingest.layouts import sockets
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ..rule import Rule
from ..views import AtRows, FileView, LotsView
from .repeats import named_things

_OF_SYSTEMS = f"{topics.IDENTITY}|aircraft|pump|truck|equipment"
_OF_SERIALS = r"serial\w*|sn|s n|id|tag|barcode|dut|device"
_OF_PLACES = r"socket|slot|position|channel|station|pos"
"""Each board has the same ones."""
_MOST_COLUMNS = 6
"""Each one travels with the records."""


def _keep_for_repeated_names(file: FileView) -> dict[str, pa.Array]:
    table, names = file.table, file.table.sheet.names
    if table.has("unit") or table.file_format.rows_are != "units":
        return {}
    places = [
        at
        for at in table.file_format.watched
        if not topics.is_only(names[at], topics.TRIALS) and _may_name_units(table, at)
    ]
    places.sort(key=lambda place: not topics.is_about(names[place], topics.IDENTITY))
    return {names[place]: read_names(table.sheet, [place]) for place in places[:_MOST_COLUMNS]}


def _may_name_units(table: MappedSheet, place: int) -> bool:
    header = table.sheet.names[place]
    is_other = (
        topics.is_about(header, rf"{topics.HARMLESS}|{topics.FAILING}|{topics.TIME}") or header_words(header).unit
    )
    if (is_other and not topics.is_only(header, topics.SYSTEMS) and not _labels_a_holder(header)) or (
        place in table.sheet.fractional and not topics.is_about(header, topics.IDENTITY)
    ):
        return False
    column = table.sheet.column(place)
    sample = sample_text(column, 50)
    return (
        bool(sample)
        and not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text) for text in sample)
        and not holds_dates(column)
    )


def _labels_a_holder(header: str) -> bool:
    """A board or a cell often holds several units. With a serial number, it may be the product."""
    label = r"serial( no| number)?|sn|s n|barcode"
    return bool(re.fullmatch(rf"(board|cell|product|package) ({label})|cell id", topics.plain(header)))


def _repeated_names(lots: LotsView) -> Iterator[AtRows]:
    records, context = lots.records, lots.context
    columns = list(named_things(lots, lots.may_repeat & context.rows_are("units")))
    is_named = np.any([named.are_distinct() for _, named in columns], axis=0)
    for header, named in columns:
        things, again = named.things, named.rows[named.things.rank > 0]
        if _labels_a_holder(header):
            twice = named.are_entered_twice() & ~is_named
            yield AtRows(partial(_question, header, None), again[twice[records.lot[again]]])
            continue
        systems = named.are_systems() & ~context.replaced
        if topics.is_only(header, topics.SYSTEMS):  # More often a place, so it takes two that look repaired.
            systems &= named.per_lot((things.sizes > 1) & ~records.failed[named.rows[things.last]]) > 1
        else:
            snapshots = named.are_snapshots(topics.is_about(header, topics.IDENTITY), lots.has_sockets) & ~systems
            yield AtRows(partial(_question, header, None), again[snapshots[records.lot[again]]])
            if topics.is_about(header, _OF_SYSTEMS):
                unended = named.are_repaired_to_the_last() & ~context.replaced
                unended &= (named.per_lot(things.sizes > 0) > 1) | topics.is_about(header, topics.SYSTEMS)
                yield AtRows(partial(_as_position, header, sockets.answer(context)), again[unended[records.lot[again]]])
            if not topics.is_about(header, _OF_PLACES):
                is_serial = topics.is_about(header, _OF_SERIALS) | (named.per_lot(~named.is_label) == 0)
                twice = named.are_entered_twice() & is_serial & ~is_named & ~systems & ~snapshots
                yield AtRows(partial(_question, header, None), again[twice[records.lot[again]]])
        yield AtRows(partial(_question, header, sockets.answer(context)), again[systems[records.lot[again]]])


def _question(header: str, as_systems: Answer | None, file_format: FileFormat) -> Doubt:
    keys = file_format.keys
    settings = keys.columns_line(unit=header)
    if not keys.repeats:
        settings |= Settings(repeats="latest")
    answers = (
        as_systems or Answer(settings, "a unit's later rows replace its earlier ones"),
        Answer(keys.ignore_line(header), "each row is a unit of its own"),
    )
    return Doubt(f"The column {header!r} was not used, but names the same thing in several rows.", answers, header)


def _as_position(header: str, as_systems: Answer, file_format: FileFormat) -> Doubt:
    keys = file_format.keys
    answers = (
        Answer(as_systems.settings | keys.columns_line(position=header), "each was watched until its last failure"),
        Answer(keys.ignore_line(header), "each row is a unit of its own"),
    )
    return Doubt(f"The column {header!r} was not used, but names systems that fail at rising times.", answers, header)


REPEATED_NAMES = Rule(
    id="repeated_names",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "An unused column names the same thing in several rows of a lot: a system that was repaired, or a unit "
        "that was logged again."
    ),
    under_strict=False,
    keeps=_keep_for_repeated_names,
    in_lots=_repeated_names,
)
