"""Which of the files that a search passed over may hold failures: tables, archives and databases, but no copies."""

import lzma
import re
import sqlite3
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path

from ...base.database import Database, named_url
from ...base.errors import LotgateError
from ...config.loading import Config
from .look_alikes import DAMAGE, LOG_ENDINGS, first_bytes, is_log_header, names_lots, text_is_like_log
from .remote import is_url
from .sources import Source

_TABLE_ENDING = re.compile(r"(?i)\.((csv|tsv|jsonl|ndjson)\.(bz2|xz|zst|lz4|7z)|xlsb|feather|arrow|orc|avro)$")
_MEMBER_ENDING = re.compile(rf"(?i)\.(?!txt)({LOG_ENDINGS})(\.gz)?$|^xl/workbook")
"""In an archive, these are logs by their name. A .txt is as often a readme, and goes by its content."""
_NO_TABLE = re.compile(r"(?i)\.(jpe?g|png|gif|bmp|tiff?|svg|mp4|pdf|py|toml)$|(^|/)__MACOSX/")
_SQLITE = b"SQLite format 3\0"
_SQLITE_COMPANION = re.compile(r"-(wal|shm|journal)$")
_LEDGER_TABLE = "lotgate_meta"
_BACKUP_WORD = re.compile(r"(?i)(?<![a-z])(bak|backups?|old|copy|orig)(?![a-z])")
_MOST_COMPARED = 1 << 26
_MOST_BYTES_SEARCHED = 1 << 30
_DEEPEST_ARCHIVE = 3
_CANNOT_UNPACK = (*DAMAGE, tarfile.TarError, lzma.LZMAError, RuntimeError, ValueError)


class UnreadLogs:
    """`logs` are the files that are read."""

    def __init__(self, config: Config, logs: Sequence[Source]) -> None:
        self._config, self._keys, self._logs = config, config.input, logs
        self._bytes_left = _MOST_BYTES_SEARCHED

    def among(self, passed_over: Sequence[Source]) -> Iterator[str]:
        for source in passed_over:
            self._bytes_left = _MOST_BYTES_SEARCHED
            if self._is_like_log(source) and not self._is_copy(source):
                yield source.name

    def _is_like_log(self, source: Source, depth: int = 0) -> bool:
        head = first_bytes(source)
        if _TABLE_ENDING.search(source.name) or head.startswith(b"PAR1"):
            return True
        if head.startswith(_SQLITE):
            return not self._is_queried(source) and self._database_has_log(source)
        if head.startswith(b"PK\x03\x04"):
            return self._archive_has_log(_zip_members(source), depth)
        if head.startswith(b"ustar", 257) or re.search(r"(?i)\.(tar(\.\w+)?|tbz2?|txz)$", source.name):
            return self._archive_has_log(_tar_members(source), depth)
        return not _SQLITE_COMPANION.search(source.name) and text_is_like_log(source.name, head, self._keys)

    def _archive_has_log(self, members: Iterator[Source], depth: int) -> bool:
        """An archive that cannot be searched to its end may hold anything."""
        try:
            for member in members:
                self._bytes_left -= member.size()
                if self._bytes_left < 0 or depth >= _DEEPEST_ARCHIVE:
                    return True
                has_no_header = self._keys.header_row == 0 and member.name.lower().endswith(".txt")
                if _MEMBER_ENDING.search(member.name) or has_no_header or self._is_like_log(member, depth + 1):
                    return True
        except _CANNOT_UNPACK:
            return True
        return False

    def _is_queried(self, source: Source) -> bool:
        for name, keys in self._config.keys.sources.items():
            with suppress(LotgateError, OSError):
                file = Database(named_url(keys.url, keys.url_env, name) or "", name).file
                if file and source.location and Path(str(file).removeprefix("file:")).samefile(source.location):
                    return True
        return False

    def _database_has_log(self, source: Source) -> bool:
        """A ledger is no log, whichever run it belongs to. A database that cannot be opened may hold anything."""
        try:
            with tempfile.TemporaryDirectory() as scratch, closing(_open_database(source, Path(scratch))) as database:
                tables = [
                    name
                    for (name,) in database.execute(
                        "select name from sqlite_master where rootpage > 0 and type = 'table'"
                    )
                ]
                return _LEDGER_TABLE not in tables and any(self._table_is_log(database, name) for name in tables)
        except (sqlite3.Error, *DAMAGE):
            return True

    def _table_is_log(self, database: sqlite3.Connection, table: str) -> bool:
        quoted = table.replace('"', '""')
        rows = database.execute(f'select * from "{quoted}" limit 1')
        first_row = rows.fetchone()
        names = [column[0] for column in rows.description]
        return first_row is not None and is_log_header(names, list(map(str, first_row)), self._keys)

    def _is_copy(self, source: Source) -> bool:
        """Whether a log that is read has all of its rows, and gives them to the same lots."""
        content = first_bytes(source, _MOST_COMPARED)
        if not content or len(content) == _MOST_COMPARED:
            return False
        name = source.name.removesuffix(".gz")
        named_alike = [*self._by_stem.get(name, []), *self._by_stem.get(_without_ending(name), [])]
        if any(first_bytes(log, len(content)) == content for log in named_alike):
            return True
        keys = self._keys.under(self._keys.entry_for(source.name))
        if keys.repeats == "add" or not _BACKUP_WORD.search(source.name) or not names_lots(content, keys):
            return False
        return any(
            log.partition == source.partition and first_bytes(log, len(content) + 1) == content
            for log in self._by_head.get(hash(first_bytes(source)), [])
        )

    @cached_property
    def _by_stem(self) -> dict[str, list[Source]]:
        """Each log under its path, with and without its ending."""
        found: dict[str, list[Source]] = {}
        for log in self._logs:
            name = log.name.removesuffix(".gz")
            for stem in {name, _without_ending(name)}:
                found.setdefault(stem, []).append(log)
        return found

    @cached_property
    def _by_head(self) -> dict[int, list[Source]]:
        found: dict[int, list[Source]] = {}
        for log in self._logs:
            found.setdefault(hash(first_bytes(log)), []).append(log)
        return found


def _without_ending(name: str) -> str:
    return re.sub(r"(\.\w+|~)$", "", name)


def _zip_members(source: Source) -> Iterator[Source]:
    with source.open() as file, zipfile.ZipFile(file) as archive:
        for entry in archive.infolist():
            if not entry.is_dir() and not _NO_TABLE.search(entry.filename):
                with archive.open(entry) as member:
                    yield Source(entry.filename, "", content=member.read(_MOST_COMPARED))


def _tar_members(source: Source) -> Iterator[Source]:
    with source.open() as file, tarfile.open(fileobj=file) as archive:
        for entry in archive:
            if entry.offset_data + entry.size > _MOST_BYTES_SEARCHED:
                raise tarfile.ReadError("too large to search")
            if entry.isfile() and not _NO_TABLE.search(entry.name) and (member := archive.extractfile(entry)):
                yield Source(entry.name, "", content=member.read(_MOST_COMPARED))


def _open_database(source: Source, scratch: Path) -> sqlite3.Connection:
    """Opened as immutable, it is neither locked nor given new files beside it. But that would miss its -wal file."""
    path = Path(source.location)
    if source.content is not None or is_url(source.location) or source.name.lower().endswith(".gz"):
        path = scratch / "copy.db"
        path.write_bytes(first_bytes(source, _MOST_COMPARED))
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    database = sqlite3.connect(f"{path.as_uri()}?{mode}", uri=True)
    database.text_factory = lambda text: text.decode(errors="replace")
    return database
