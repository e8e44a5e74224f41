"""How guessing read some logs, in the config's words. `ask` decides which of these keys may stand."""

from ..base.findings import WarningCode
from ..ingest.file_format import FileFormat
from ..ingest.words import topics
from ..ingest.words.headers import same_name
from ..ingest.words.readpoints import timed_columns
from .archive import Group
from .keys import Keys, mapped_headers
from .profile import Profile
from .trial import Read

_LAYOUTS = {"readpoints": "readpoints", "readpoints across": "readpoints", "life table": "life_table", "wide": "wide"}


def found_keys(group: Group, result: Read) -> Keys:
    file_format = result.file_format
    keys: Keys = {"layout": _LAYOUTS[file_format.form]} if file_format.form in _LAYOUTS else {}
    keys |= _columns(group, file_format) | _units_and_dates(result)
    if result.fullest.skipped_sheets:
        keys["sheet"] = result.fullest.origin.sheet
    return keys


def _columns(group: Group, file_format: FileFormat) -> Keys:
    keys: Keys = {}
    for role, places in file_format.places.items():
        labels = list(map(file_format.label, places))
        keys[f"columns.{role}"] = labels[0] if len(labels) == 1 else labels
    if file_format.unit_column is not None:
        keys["columns.time_unit"] = file_format.label(file_format.unit_column)
    serials = [column.header for column in group.columns if _names_units(column, file_format)]
    if serials and file_format.form == "unit rows" and not file_format.of("unit", "count"):
        keys["columns.unit"] = serials[0]
    return keys


def _names_units(column: Profile, file_format: FileFormat) -> bool:
    """As `unit`, such a column changes no total, and a repeat in it becomes an error."""
    is_free = any(place in file_format.watched for place in file_format.named(column.header))
    return is_free and column.never_repeats and topics.is_about(column.header, topics.SERIALS)


def _units_and_dates(result: Read) -> Keys:
    keys: Keys = {}
    if unit := unit_of(result):
        keys["time_unit"] = unit
    choices = {choice for summary in result.manifest.file_summaries for choice in summary.settled.values()}
    if len(orders := choices & {"day first", "month first"}) == 1:
        keys["day_first"] = "day first" in orders
    return keys


def unit_of(result: Read) -> str | None:
    is_assumed = any(finding.code == WarningCode.ASSUMED_HOURS for finding in result.fullest.findings.listed())
    return None if is_assumed else result.fullest.time_unit


def unused_headers(group: Group, result: Read, keys: Keys) -> list[str]:
    """Return the headers that neither these keys nor the layout give a meaning."""
    as_written = result.file_format
    mapped = set(map(same_name, mapped_headers(keys)))
    is_across = as_written.form == "readpoints across"

    def is_used(header: str) -> bool:
        is_readpoint = is_across and bool(timed_columns([header], as_written.keys))
        is_wide_times = as_written.form == "wide" and set(as_written.named(header)).isdisjoint(as_written.unused)
        return is_readpoint or is_wide_times or same_name(header) in mapped or f"ignore.{header}" in keys

    return [column.header for column in group.columns if not is_used(column.header)]
