"""Set a connection up for a query: read-only, with an end to its waiting, and free of the server's own settings."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING, Any

from . import problems, stand_ins

if TYPE_CHECKING:
    from sqlalchemy import Connection

_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}
"""Elsewhere, all that protects the data is that nothing is ever committed."""
_EXACT_OUTPUT = ("DateStyle = 'ISO'", "IntervalStyle = 'postgres'", "extra_float_digits = 3")
"""How PostgreSQL sends values. Its time zone and its order of day and month stay, since the query may rest on them."""
_SQLITE_STEPS_A_LOOK = 1_000_000


class QuerySession:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._deadline = connection, time.monotonic() + problems.MOST_QUERY_SECONDS
        self.sends_raw_bytes = False
        """Whether the database has no encoding. Its bytes then travel as Latin-1, which lets all of them through."""
        dialect = connection.dialect
        if dialect.name in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[dialect.name])
        driver: Any = connection.connection.driver_connection
        if dialect.name == "postgresql":
            self._prepare_postgres()
        if dialect.driver == "psycopg":
            _load_every_value(driver)
        if dialect.driver == "pysqlite":
            driver.text_factory = _as_text
            driver.set_progress_handler(self.is_overdue, _SQLITE_STEPS_A_LOOK)

    def is_overdue(self) -> bool:
        return time.monotonic() >= self._deadline

    def as_sent(self, query: str) -> str:
        return query.encode().decode("latin-1") if self.sends_raw_bytes else query

    def as_received(self, value: Any) -> Any:
        return _as_text(value.encode("latin-1")) if self.sends_raw_bytes and isinstance(value, str) else value

    def _prepare_postgres(self) -> None:
        run = self._connection.exec_driver_sql
        for setting in _EXACT_OUTPUT:
            run(f"SET LOCAL {setting}")
        if run("SHOW statement_timeout").scalar() == "0":
            run(f"SET LOCAL statement_timeout = {round(1000 * problems.MOST_QUERY_SECONDS)}")
        if run("SHOW server_encoding").scalar() == "SQL_ASCII":
            run("SET LOCAL client_encoding = 'LATIN1'")
            self.sends_raw_bytes = True


def _as_text(data: bytes) -> str:
    """A byte that is no UTF-8 is spelled out, so that two names stay two."""
    return data.decode(errors="backslashreplace")


def _load_every_value(connection: Any) -> None:
    """psycopg stops at a value that Python cannot hold, such as infinity, and takes a month for 30 days."""
    from psycopg.pq import Format

    adapters = connection.adapters

    def guard(oid: int, load: Callable[[Callable[[bytes], Any], bytes], Any]) -> None:
        if usual := adapters.get_loader(oid, Format.TEXT):
            adapters.register_loader(oid, _loader_around(usual, load))

    guard(adapters.types["date"].oid, _load_between(date.min, date.max))
    guard(adapters.types["timestamp"].oid, _load_between(datetime.min, datetime.max))
    in_utc = (datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC))
    guard(adapters.types["timestamptz"].oid, _load_between(*in_utc))
    guard(adapters.types["interval"].oid, _load_interval)
    others = [adapters.types[name].oid for name in ("time", "timetz", "json", "jsonb")]
    for oid in (*others, *(kind.array_oid for kind in adapters.types if kind.array_oid)):
        guard(oid, _load_or_keep_text)


def _loader_around(usual: Any, load: Callable[[Callable[[bytes], Any], bytes], Any]) -> type:
    from psycopg.adapt import Loader

    class Guarded(Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            super().__init__(oid, context)
            self._usual = usual(oid, context).load

        def load(self, data: Any) -> Any:
            return load(self._usual, bytes(data))

    return Guarded


def _load_between(first: date, last: date) -> Callable[[Callable[[bytes], Any], bytes], Any]:
    """A date past either end of Python's calendar becomes that end, which no log may hold."""
    from psycopg import DataError

    def load(usual: Callable[[bytes], Any], data: bytes) -> Any:
        try:
            return usual(data)
        except (DataError, OverflowError):
            return first if data.startswith(b"-") or data.endswith(b"BC") else last

    return load


def _load_interval(usual: Callable[[bytes], timedelta], data: bytes) -> timedelta | str:
    counts = {unit: int(count) for count, unit in re.findall(rb"([-+]?\d+) (year|mon)", data)}
    if counts:
        return stand_ins.in_months(12 * counts.get(b"year", 0) + counts.get(b"mon", 0))
    return data.decode() if b"infinity" in data else _load_or_keep_text(usual, data)


def _load_or_keep_text(usual: Callable[[bytes], Any], data: bytes) -> Any:
    from psycopg import DataError

    if len(data) > problems.LONGEST_CELL:
        return stand_ins.TOO_LARGE
    try:
        return usual(data)
    except (DataError, ValueError, OverflowError, RecursionError):
        return _as_text(data)
