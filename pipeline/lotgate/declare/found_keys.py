"""How some logs were read, in the config's words."""

from ..base.findings import WarningCode
from ..base.spans import RUNNING, WITHDRAWN
from ..config.input_keys import STATUS_KEYS
from ..ingest.file_format import FileFormat
from ..ingest.files.file_summary import FileSummary
from ..ingest.layouts.readpoint_sheets import timed_columns
from ..ingest.words import topics
from ..ingest.words.headers import same_name
from ..ingest.words.statuses import FAILED, SURVIVED, clean_words, look_up, notes_of
from .archive import Group, Profile
from .trial import Keys, Read

_LAYOUTS = {"readpoints": "readpoints", "readpoints across": "readpoints", "life table": "life_table", "wide": "wide"}
_SURVIVORS_KEYS = {RUNNING: "running", WITHDRAWN: "withdrawn"}


def found_keys(group: Group, result: Read | None, given: Keys) -> Keys:
    """Return the keys that declare all that was read. `given` are those under which it was read."""
    if result is None:
        return {"unused": [column.header for column in group.columns]} | given
    summaries = result.manifest.file_summaries
    # A file with no rows, or with an empty column, shows less.
    fullest = max(summaries, key=lambda summary: (len(summary.file_format.places), summary.read))
    file_format = fullest.file_format.as_written or fullest.file_format

    keys = _columns(group, file_format)
    if layout := _layout(file_format, keys, given):
        keys = {"layout": layout} | keys
    same_form = [summary.file_format for summary in summaries if summary.file_format.form == file_format.form]
    keys |= _status_words(group, same_form, file_format)
    keys |= _units_and_dates(fullest, summaries)
    if fullest.skipped_sheets:
        keys["sheet"] = fullest.origin.sheet
    keys["unused"] = _unused(group, keys, file_format, fullest.file_format)
    # The lists of status words that were found include those that were given.
    return keys | {key: value for key, value in given.items() if key not in STATUS_KEYS or key not in keys}


def mapped_headers(keys: Keys) -> list[str]:
    """Return the headers that these keys give a role."""
    headers: list[str] = []
    for key, value in keys.items():
        if key.startswith("columns."):
            headers += [value] if isinstance(value, str) else value
    return headers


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
    never_repeats = 1 < len(column.values) == column.filled
    return is_free and never_repeats and topics.is_about(column.header, topics.SERIALS)


def _layout(file_format: FileFormat, columns: Keys, given: Keys) -> str | None:
    if file_format.form != "unit rows":
        return _LAYOUTS.get(file_format.form)
    # Other rows could be sockets, which is for the plan's `replacement` to say.
    are_single_units = "columns.unit" in columns or "columns.start" in columns
    return "units" if are_single_units and not given.get("replacement") else None


def _status_words(group: Group, file_formats: list[FileFormat], file_format: FileFormat) -> Keys:
    """Return each list of status words, with one spelling of each word that the logs have."""
    column = group.column(file_format.headers["status"]) if "status" in file_format.places else None
    if column is None:
        return {}
    known = {word: meaning for other in file_formats for word, meaning in other.words.meanings.items()}
    words = clean_words(column.values)
    meanings, notes = look_up(words, known, file_format.words.otherwise).tolist(), notes_of(words).tolist()
    spellings: dict[str, dict[str, str]] = {key: {} for key in STATUS_KEYS}
    for text, word, meaning, note in zip(column.values.to_pylist(), words.to_pylist(), meanings, notes, strict=True):
        if meaning >= FAILED:
            spellings["failed"].setdefault(word, text)
        elif meaning == SURVIVED:
            spellings[_SURVIVORS_KEYS.get(note, "survived")].setdefault(word, text)
    lists = {key: list(spellings[key].values() or getattr(file_format.keys, key)) for key in STATUS_KEYS}
    return {key: listed for key, listed in lists.items() if listed}


def _units_and_dates(fullest: FileSummary, summaries: list[FileSummary]) -> Keys:
    keys: Keys = {}
    is_assumed = any(finding.code == WarningCode.ASSUMED_HOURS for finding in fullest.findings.listed())
    if fullest.time_unit and not is_assumed:
        keys["time_unit"] = fullest.time_unit
    orders = {choice for summary in summaries for choice in summary.settled.values()} & {"day first", "month first"}
    if len(orders) == 1:
        keys["day_first"] = "day first" in orders
    return keys


def _unused(group: Group, keys: Keys, as_written: FileFormat, unfolded: FileFormat) -> list[str]:
    """Return the headers that neither these keys nor the layout give a meaning."""
    mapped = set(map(same_name, mapped_headers(keys)))
    taken_by_layout = set(map(as_written.label, as_written.unused)) - set(map(unfolded.label, unfolded.unused))

    def is_used(header: str) -> bool:
        is_readpoint = bool(taken_by_layout and timed_columns([header], as_written.keys))
        is_wide_times = as_written.form == "wide" and set(as_written.named(header)).isdisjoint(as_written.unused)
        return is_readpoint or is_wide_times or same_name(header) in mapped

    return [column.header for column in group.columns if not is_used(column.header)]
