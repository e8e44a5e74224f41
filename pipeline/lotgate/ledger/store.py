"""Read and write the ledger's tables over one connection."""

import getpass
import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from ..base import database as databases
from ..base.database import Database
from ..base.errors import LotgateError
from .tables import ENTRIES, LOTS, PROFILES, RUNS, EntryRow, Head, LotRow, ProfileRow, RunRow, dumps, escaped
from .version_2 import MARK

_LOCK = 0x6C6F7467
"""Names PostgreSQL's lock."""
_LOCK_TIMEOUT = "55P03"
_KEYS_A_QUERY = 900
_ID_DIGITS = 12


def stamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).isoformat(timespec="seconds")


@cache
def system_user() -> str:
    try:
        import pwd

        return pwd.getpwuid(os.getuid()).pw_name  # The environment could claim any name.
    except (ImportError, KeyError):
        return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()


def id_of(first: EntryRow) -> str:
    """A ledger is known by the hash of its first entry."""
    return first.hash[:_ID_DIGITS]


class Change(NamedTuple):
    """A lot's new disposition."""

    number: int
    lot: str
    old_disposition: str | None
    disposition: str
    verdict: str
    reason: str | None


@dataclass
class Batch:
    """What is to be added in one transaction."""

    head: Head
    as_of: str
    time: str = field(default_factory=stamp)
    entries: list[EntryRow] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    """Those that the entries tell."""
    lots: dict[str, LotRow] = field(default_factory=dict)
    profiles: dict[str, list[ProfileRow]] = field(default_factory=dict)

    @property
    def next_number(self) -> int:
        return self.head.number + 1

    def add(
        self,
        action: str,
        new: dict[str, Any],
        old: dict[str, Any] | None = None,
        key: str | None = None,
        by: str | None = None,
        reason: str | None = None,
    ) -> EntryRow:
        entry = EntryRow(
            number=self.next_number,
            time=self.time,
            as_of=self.as_of,
            action=action,
            lot=key,
            name=by and escaped(by),
            account=escaped(system_user()),
            reason=reason and escaped(reason),
            old=dumps(old) if old else "{}",
            new=dumps(MARK | new),
        )
        entry = entry._replace(hash=entry.hash_after(self.head.hash))
        self.head = Head(entry.number, entry.hash)
        self.entries.append(entry)
        return entry


class Store:
    def __init__(self, connection: sa.Connection, database: Database) -> None:
        self.connection, self.database = connection, database

    def lock(self) -> None:
        """Be the only writer, until `commit` or the end. The system frees the lock of a process that is killed."""
        self.connection.rollback()
        try:
            if self.connection.dialect.name == "sqlite":
                self.connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                self.connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{databases.LOCK_SECONDS}s'")
                self.connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
        except sa.exc.OperationalError as error:
            if getattr(error.orig, "sqlstate", None) != _LOCK_TIMEOUT and "database is locked" not in str(error.orig):
                raise
            raise LotgateError(
                f"another audit or review has held the ledger {self.database.name} for "
                f"{databases.LOCK_SECONDS / 60:.3g} minutes. Nothing was written. End that one, and run this again."
            ) from None

    def commit(self) -> None:
        self.connection.commit()

    def head(self) -> Head:
        last = sa.select(ENTRIES.c.number, ENTRIES.c.hash).order_by(ENTRIES.c.number.desc()).limit(1)
        return Head(*(self.connection.execute(last).first() or ()))

    def id(self) -> str | None:
        first = self.entry(1)
        return first and id_of(first)

    def has(self, named: Head) -> bool:
        entry = self.entry(named.number)
        return named == Head() or (entry is not None and entry.hash == named.hash)

    def entry(self, number: int) -> EntryRow | None:
        return next(self.entries(ENTRIES.c.number == number), None)

    def entries(self, *conditions: Any) -> Iterator[EntryRow]:
        query = sa.select(ENTRIES).where(*conditions).order_by(ENTRIES.c.number)
        return map(EntryRow._make, self.connection.execute(query).all())

    def plans(self) -> list[dict[str, Any]]:
        """Return what each entry that holds a plan has in it, in order, with the entry's `number` and `as_of`."""
        with self.damage():
            return [
                {"feed": ""} | json.loads(entry.new) | {"number": entry.number, "as_of": entry.as_of}
                for entry in self.entries(ENTRIES.c.lot.is_(None), ENTRIES.c.action == "plan")
            ]

    def entries_by_lot(self, keys: Sequence[str]) -> dict[str, list[EntryRow]]:
        found = defaultdict(list)
        for part in _in_parts(keys):
            for entry in self.entries(ENTRIES.c.lot.in_(part)):
                found[str(entry.lot)].append(entry)
        return found

    def lots(self, feed: str | None = None) -> list[LotRow]:
        """Return the lots of one feed, or of all."""
        query = sa.select(LOTS) if feed is None else sa.select(LOTS).where(LOTS.c.feed == escaped(feed))
        return list(map(LotRow._make, self.connection.execute(query).all()))

    def lots_where(self, *conditions: Any) -> list[LotRow]:
        return list(map(LotRow._make, self.connection.execute(sa.select(LOTS).where(*conditions)).all()))

    def profiles(self, feed: str | None = None) -> list[ProfileRow]:
        query = sa.select(PROFILES) if feed is None else sa.select(PROFILES).where(PROFILES.c.feed == escaped(feed))
        return list(map(ProfileRow._make, self.connection.execute(query).all()))

    def profiles_of(self, keys: Sequence[str]) -> list[ProfileRow]:
        queries = (sa.select(PROFILES).where(PROFILES.c.lot.in_(part)) for part in _in_parts(keys))
        return [ProfileRow._make(row) for query in queries for row in self.connection.execute(query).all()]

    def runs(self) -> list[RunRow]:
        return list(map(RunRow._make, self.connection.execute(sa.select(RUNS).order_by(RUNS.c.number)).all()))

    def append(self, batch: Batch) -> None:
        self.insert(ENTRIES, batch.entries)
        for part in _in_parts(list(batch.lots)):
            for table in (LOTS, PROFILES):
                self.connection.execute(table.delete().where(table.c.lot.in_(part)))
        self.insert(LOTS, list(batch.lots.values()))
        self.insert(PROFILES, [row for rows in batch.profiles.values() for row in rows])

    def insert(self, table: sa.Table, rows: Sequence[EntryRow | LotRow | ProfileRow | RunRow]) -> None:
        if rows:
            # To bind each value by name takes longer than to store it.
            dialect = self.connection.dialect
            names = ", ".join(map(dialect.identifier_preparer.quote, rows[0]._fields))
            marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(rows[0]))
            self.connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", list(rows))

    @contextmanager
    def damage(self) -> Iterator[None]:
        try:
            yield
        except LotgateError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError, IndexError):
            raise LotgateError(
                f"the ledger {self.database.name} is damaged. Run `lotgate verify --ledger`, and restore a copy."
            ) from None


def _in_parts(keys: Sequence[str]) -> Iterable[Sequence[str]]:
    return (keys[first : first + _KEYS_A_QUERY] for first in range(0, len(keys), _KEYS_A_QUERY))
