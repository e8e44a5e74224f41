"""Names, in an unused column, that come back in several rows."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....base.findings import WarningCode
from ....base.findings.doubt import Answer, Doubt
from ....base.tables.cells import sample_text
from ....ingest.columns.dates import holds_dates
from ....ingest.columns.mapped_sheet import MappedSheet
from ....ingest.file_format import FileFormat
from ....ingest.layouts import sockets
from ....ingest.words import topics
from ....ingest.words.headers import header_words
from ....stats.arrays import Array
from ..rule import Kept, Rule
from ..views import AtRows, FileView, LotsView
from .repeats import LATEST, OWN_UNITS, Named, named_things

_MOST_COLUMNS = 6
"""Each one travels with the records."""
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*")
_SAME_THING = "names the same thing in several rows"


def _keep_names(file: FileView) -> Kept:
    table = file.table
    if table.has("unit") or table.file_format.rows_are != "units":
        return {}
    places = [place for place in table.file_format.watched if _may_name_units(table, place)]
    likeliest_first = sorted(places, key=lambda place: not topics.is_about(table.sheet.names[place], topics.IDENTITY))
    return file.names_in(likeliest_first[:_MOST_COLUMNS])


def _may_name_units(table: MappedSheet, place: int) -> bool:
    header = table.sheet.names[place]
    if topics.is_only(header, topics.TRIALS):
        return False
    is_other = topics.is_about(header, topics.HARMLESS, topics.FAILING, topics.TIME) or header_words(header).unit
    if is_other and not topics.is_only(header, topics.SYSTEMS) and not topics.labels_a_holder(header):
        return False
    if place in table.sheet.fractional and not topics.is_about(header, topics.IDENTITY):
        return False
    column = table.sheet.column(place)
    sample = sample_text(column, 50)
    return bool(sample) and not any(map(_FRACTION.fullmatch, sample)) and not holds_dates(column)


def _repeated_names(lots: LotsView) -> Iterator[AtRows]:
    columns = list(named_things(lots, lots.may_repeat & lots.context.rows_are("units")))
    has_serials = np.any([named.are_distinct() for _, named in columns], axis=0)
    for header, named in columns:
        if topics.labels_a_holder(header):
            yield _logged_again(header, named, named.are_entered_twice() & ~has_serials)
            continue
        are_systems = named.are_systems() & ~lots.context.replaced
        if topics.is_only(header, topics.SYSTEMS):  # More often a place, so it takes two that look repaired.
            are_systems &= named.per_lot((named.things.sizes > 1) & named.ends_as_survivor) > 1
        else:
            yield from _other_repeats(lots, header, named, are_systems, has_serials)
        as_systems = partial(_question, header, _SAME_THING, sockets.answer(lots.context))
        yield AtRows(as_systems, named.later_rows(are_systems))


def _other_repeats(
    lots: LotsView, header: str, named: Named, are_systems: Array, has_serials: Array
) -> Iterator[AtRows]:
    """Look for snapshots of units, for systems whose watch has no end, and for units that were entered twice."""
    are_snapshots = named.are_snapshots(topics.is_about(header, topics.IDENTITY), lots.has_sockets) & ~are_systems
    yield _logged_again(header, named, are_snapshots)
    if topics.is_about(header, topics.REPAIRABLE):
        are_unended = named.are_repaired_to_the_last() & ~lots.context.replaced
        are_unended &= (named.names_per_lot > 1) | topics.is_about(header, topics.SYSTEMS)
        yield AtRows(partial(_as_positions, header, sockets.answer(lots.context)), named.later_rows(are_unended))
    if not topics.is_about(header, topics.ON_A_BOARD):
        may_be_serials = topics.is_about(header, topics.MAYBE_SERIALS) | (named.per_lot(~named.is_label) == 0)
        is_explained = has_serials | are_systems | are_snapshots
        yield _logged_again(header, named, named.are_entered_twice() & may_be_serials & ~is_explained)


def _logged_again(header: str, named: Named, lots: Array) -> AtRows:
    return AtRows(partial(_as_units, header), named.later_rows(lots))


def _as_units(header: str, file_format: FileFormat) -> Doubt:
    settings = file_format.keys.columns_line(unit=header)
    if not file_format.keys.repeats:
        settings |= LATEST.settings
    return _question(header, _SAME_THING, Answer(settings, "a unit's later rows replace its earlier ones"), file_format)


def _as_positions(header: str, as_systems: Answer, file_format: FileFormat) -> Doubt:
    settings = as_systems.settings | file_format.keys.columns_line(position=header)
    answer = Answer(settings, "each was watched until its last failure")
    return _question(header, "names systems that fail at rising times", answer, file_format)


def _question(header: str, what: str, answer: Answer, file_format: FileFormat) -> Doubt:
    ignore = Answer(file_format.keys.ignore_line(header), OWN_UNITS)
    return Doubt(f"The column {header!r} was not used, but {what}.", (answer, ignore), header)


REPEATED_NAMES = Rule(
    id="repeated_names",
    code=WarningCode.COUNTED_TWICE,
    looks_for=(
        "An unused column names the same thing in several rows of a lot: a system that was repaired, or a unit that "
        "was logged again."
    ),
    under_strict=False,
    keeps=_keep_names,
    in_lots=_repeated_names,
)
