"""Whether a file in a folder of logs is one, where its ending does not say. This goes by its first bytes."""

import gzip
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from itertools import pairwise

from ...config.input_keys import InputKeys
from ..words.headers import header_words, same_name
from ..words.role_headers import CLEAR, POSSIBLE
from .sources import Source
from .unpack import is_json

LOG_ENDINGS = "csv|tsv|tab|txt|dat|prn|parquet|pq|xlsx|xlsm|xls|ods|jsonl|ndjson"
_HEAD_BYTES = 1 << 16
_TITLE_LINES = 50
_MOST_COMPARED = 1 << 26
_LIVES = {"time", "total_life", "reading"}
_OUTCOMES = {"status", "failures", "failed_if"}
_TELLING = _LIVES | _OUTCOMES | {"lot", "unit", "count", "start"}
_TABLE_ENDING = re.compile(r"(?i)\.((csv|tsv|jsonl|ndjson)\.(bz2|xz|zst|lz4|7z)|xlsb|feather|arrow|orc|avro)$")
_SEPARATORS = (r"[,;\t|]", " {2,}", " +")
_KEY_AND_VALUE = re.compile(r'"([^"\\]{1,200})"\s*(?::\s*(?=(.{0,30})))?', re.DOTALL)
_NO_NUMBER = re.compile(r'"(?![\d.,]+ ?[^\W\d]*\+?"|P\d|PT|\d+:)|null|true|false')
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile)


def holds_records(source: Source, keys: InputKeys) -> bool:
    """Many a .json file is no log. One is read if it has several records, or one with a time and an outcome."""
    if not re.search(r"(?i)\.json(\.gz)?$", source.name):
        return False
    head = _head(source)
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


def is_like_log(source: Source, keys: InputKeys, logs: Mapping[str, Source]) -> bool:
    """For a file that is not read. `logs` has those that are, by name."""
    if _is_backup(source, logs):
        return False
    head = _head(source)
    if _TABLE_ENDING.search(source.name) or head.startswith(b"PAR1"):
        return True
    if head.startswith(b"PK\x03\x04"):
        return _zip_has_table(source)
    if is_json(head):
        return _json_is_like_log(_as_text(head), keys)
    lines = [line for line in _as_text(head).splitlines() if any(map(str.isalnum, line))][:_TITLE_LINES]
    return any(_is_table(header, below, keys) for header, below in pairwise(lines))


def _head(source: Source) -> bytes:
    try:
        with source.open() as file:
            is_packed = source.name.lower().endswith(".gz")
            return (gzip.GzipFile(fileobj=file) if is_packed else file).read(_HEAD_BYTES)
    except _DAMAGE:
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
        words = header_words(header).generic
        roles |= {
            role for role in _TELLING for usual in (CLEAR, POSSIBLE) if re.fullmatch(usual.get(role, "(?!)"), words)
        }
    return roles & _TELLING


def _has_roles_of_log(roles: set[str]) -> bool:
    return bool(roles & _LIVES) and bool(roles - _LIVES - {"start"})


def _json_is_like_log(text: str, keys: InputKeys) -> bool:
    """A manifest has a `time` and a `status` too, but that time is a date with no start."""
    pairs = dict(_KEY_AND_VALUE.findall(text))
    roles = _roles(pairs, keys)
    numbers = [key for key, value in pairs.items() if not _NO_NUMBER.match(value)]
    return _has_roles_of_log(roles) and ("start" in roles or bool(_roles(numbers, keys) & _LIVES))


def _is_table(header: str, below: str, keys: InputKeys) -> bool:
    """Whether a line is a log's header, over a row of about as many cells."""
    for separators in _SEPARATORS:
        names, cells = (re.split(separators, line.strip()) for line in (header, below))
        has_number = any(re.match(r'\s*"?\d', cell) for cell in cells)
        is_aligned = len(cells) == len(names) if separators == " +" else len(cells) >= len(names) - 1
        if has_number and is_aligned and _has_roles_of_log(_roles((name.strip(' "') for name in names[:200]), keys)):
            return True
    return False


def _zip_has_table(source: Source) -> bool:
    try:
        with source.open() as file, zipfile.ZipFile(file) as archive:
            return any(re.search(rf"(?i)\.({LOG_ENDINGS})$|^xl/workbook", name) for name in archive.namelist())
    except _DAMAGE:
        return False


def _is_backup(source: Source, logs: Mapping[str, Source]) -> bool:
    """Whether it is named after a log, as log.csv.bak is, and has nothing that the log lacks."""
    original = logs.get(re.sub(r"(\.\w+|~)$", "", source.name))
    try:
        if original is None or source.size() > _MOST_COMPARED:
            return False
        with source.open() as backup, original.open() as log:
            earlier = backup.read()
            return log.read(len(earlier)) == earlier
    except OSError:
        return False
