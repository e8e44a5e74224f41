"""Whether a file in a folder of logs is one, where its ending does not say. This goes by its first bytes."""

import gzip
import html
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from ...config.input_keys import InputKeys
from ..words.headers import header_words, same_name
from ..words.readpoints import FRACTION, timed_columns
from ..words.role_headers import CLEAR, POSSIBLE
from ..words.statuses import FAILURE
from .sources import Source
from .unpack import is_json

LOG_ENDINGS = "csv|tsv|tab|txt|dat|prn|parquet|pq|xlsx|xlsm|xls|ods|jsonl|ndjson"
_HEAD_BYTES = 1 << 16
_TITLE_LINES = 50
_MOST_CELLS = 200
_LIVES = {"time", "total_life", "reading"}
_OUTCOMES = {"status", "failures", "failed_if"}
_TELLING = _LIVES | _OUTCOMES | {"lot", "unit", "count", "start"}
_OWN_PAGE = "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'"
"""Every page that lotgate writes has this in its head."""
_SEPARATORS = (r"[,;\t|]", " {2,}", " +")
_KEY_AND_VALUE = re.compile(r'"([^"\\]{1,200})"\s*(?::\s*(?=(.{0,30})))?', re.DOTALL)
_NO_NUMBER = re.compile(r'"(?![\d.,]+ ?[^\W\d]*\+?"|P\d|PT|\d+:)|null|true|false')
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile)


def holds_records(source: Source, keys: InputKeys) -> bool:
    """Many a .json file is no log. One is read if it has several records, or one with a time and an outcome."""
    if not re.search(r"(?i)\.json(\.gz)?$", source.name):
        return False
    head = first_bytes(source)
    if not is_json(head):
        return False
    text = _as_text(head).lstrip()
    if text.startswith("["):
        return True
    try:
        record, end = json.JSONDecoder().raw_decode(text)
    except (ValueError, RecursionError):
        return False
    if text[end:].lstrip().startswith("{"):
        return True
    keys = keys.under(keys.entry_for(source.name))
    roles = _roles(_plain_keys(record), keys)
    has_outcome = bool(roles & _OUTCOMES) or (keys.failures_only and "lot" in roles)
    return bool(roles & _LIVES) and has_outcome and _json_is_like_log(text, keys)


def is_document_with_log(source: Source, keys: InputKeys) -> bool:
    """A Markdown file is passed over without a word, unless it has a log in it."""
    return source.name.endswith(".md") and text_is_like_log(source.name, first_bytes(source), keys)


def text_is_like_log(name: str, head: bytes, keys: InputKeys) -> bool:
    """For a file that is not read, by its first bytes."""
    text = _as_text(head)
    if is_json(head):
        return _json_is_like_log(text, keys)
    if _OWN_PAGE in text:
        return False
    is_html = bool(re.search(r"(?i)<tr\b", text))
    if is_html:
        text = _html_as_lines(text)
    if re.search(r"(?i)readme[^/\\]*$", name):
        text = re.sub(r"(?s)```.*?```", "", text)  # An example of the format.
    is_document = is_html or name.lower().endswith(".md")
    return any(is_log_header(names, cells, keys, is_document) for names, cells in _possible_headers(text))


def is_log_header(names: Sequence[str], cells: Sequence[str], keys: InputKeys, is_document: bool = False) -> bool:
    """`cells` are the row below. In a document, a table of only lots and times is a schedule."""
    roles = _roles(names, keys)
    has_results = bool(roles & {*_OUTCOMES, "unit"}) or keys.failures_only
    if _has_roles_of_log(roles) and (has_results or not is_document):
        return True
    readpoints = timed_columns(names, keys)
    if any(re.match(FRACTION, cells[place]) for place in readpoints if place < len(cells)):
        return True
    has_unit = any(time[-1].isalpha() for time in readpoints.values())
    return has_unit and bool(roles & {"lot", "unit"})


def names_lots(content: bytes, keys: InputKeys) -> bool:
    """Whether a log has a column of lots, so that its own name does not matter."""
    text = _as_text(content[:_HEAD_BYTES])
    if is_json(content):
        return "lot" in _roles(dict(_KEY_AND_VALUE.findall(text)), keys)
    headers = (names for names, cells in _possible_headers(text) if is_log_header(names, cells, keys))
    return "lot" in _roles(next(headers, []), keys)


def first_bytes(source: Source, count: int = _HEAD_BYTES) -> bytes:
    """Unpacked, if the file is a gzip; and none, if it is damaged."""
    try:
        with source.open() as file:
            is_packed = file.read(2) == b"\x1f\x8b"
        with source.open() as file:
            return (gzip.GzipFile(fileobj=file) if is_packed else file).read(count)
    except DAMAGE:
        return b""


def _as_text(head: bytes) -> str:
    is_utf16 = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    return head.decode("utf-16" if is_utf16 else "utf-8-sig", "replace").replace("\0", "")


def _plain_keys(record: dict[str, object], prefix: str = "") -> list[str]:
    """The keys that have one value each. The records that pandas writes for whole columns begin with the key 0."""
    names = []
    for key, value in record.items():
        if isinstance(value, dict):
            names += _plain_keys(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            names.append(prefix + key)
    return names


def _roles(headers: Iterable[str], keys: InputKeys) -> set[str]:
    """The roles that these headers have in the config, or by their usual words."""
    mapped = {
        same_name(spelling): role
        for entry in (None, *range(len(keys.files)))
        for role, names in keys.under(entry).mapped.items()
        for name in names
        for spelling in (name, name.rpartition(".")[2])
    }
    roles = set()
    for header in headers:
        if (name := same_name(header)) in mapped:
            roles.add(mapped[name])
            continue
        roles |= _usual_roles(header)
    return roles & _TELLING


@lru_cache(maxsize=1 << 14)
def _usual_roles(header: str) -> frozenset[str]:
    words = header_words(header).generic
    return frozenset(
        role for role in _TELLING for usual in (CLEAR, POSSIBLE) if re.fullmatch(usual.get(role, "(?!)"), words)
    )


def _has_roles_of_log(roles: set[str]) -> bool:
    return bool(roles & _LIVES) and bool(roles - _LIVES - {"start"})


def _json_is_like_log(text: str, keys: InputKeys) -> bool:
    """A manifest has a `time` and a `status` too, but that time is a date with no start."""
    found = _KEY_AND_VALUE.findall(text)
    pairs = dict(found)
    roles = _roles(pairs, keys)
    if not _has_roles_of_log(roles):
        return False
    lives = [value for key, value in found if _roles([key], keys) & _LIVES]
    is_one_record = len(lives) == 1 and lives[0][:1] not in ("", "[", "{") and not re.search(r"\[\s*\{", text)
    if is_one_record and _are_settings(roles, lives[0], text, keys):
        return False
    numbers = [key for key, value in pairs.items() if not _NO_NUMBER.match(value)]
    return "start" in roles or bool(_roles(numbers, keys) & _LIVES)


def _are_settings(roles: set[str], time: str, text: str, keys: InputKeys) -> bool:
    """Whether a lone record tells of no lot, and has either no outcome or only a time of day."""
    if "lot" in roles or keys.failures_only or re.search(rf"(?i)\b({FAILURE})\b", text):
        return False
    return not roles & _OUTCOMES or bool(re.match(r'"[0-2]?\d:\d\d"', time))


def _html_as_lines(page: str) -> str:
    """Return a line for each row of the page's tables, with bars between the cells."""
    page = re.sub(r"(?i)<tr\b", "\n<tr", " ".join(page.split()))
    page = re.sub(r"(?i)<t[dh]\b", "|<td", page)
    page = re.sub(r"(?i)</table", "\n<table", page)
    return html.unescape(re.sub(r"<[^<>]*>", "", page))


def _possible_headers(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """Yield the cells of each line that stands over a row of about as many, with that row's.

    Far down a file, a line that begins with a number is taken for data, such as an event under its time.
    """
    lines = [line for line in text.splitlines() if any(map(str.isalnum, line))]
    for number, (header, below) in enumerate(pairwise(lines)):
        for separators in _SEPARATORS:
            names, cells = (_split(line, separators) for line in (header, below))
            has_number = any(cell[:1].isdigit() for cell in cells)
            is_aligned = len(cells) == len(names) if separators == " +" else len(cells) >= len(names) - 1
            is_data = number >= _TITLE_LINES and names[0][:1].isdigit()
            if len(names) > 1 and has_number and is_aligned and not is_data:
                yield names, cells


def _split(line: str, separators: str) -> list[str]:
    return [cell.strip(' "*`') for cell in re.split(separators, line.strip())[:_MOST_CELLS]]
