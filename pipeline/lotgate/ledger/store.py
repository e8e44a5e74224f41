"""The ledger's tables. Entries are only ever added, each with the hash of the one before.

`lotgate_lots` holds what the entries add up to, so that nobody need read them all. `chain.py` checks that it does.
"""

import getpass
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

import sqlalchemy as sa

from ..base.database import Database
from ..base.errors import LotgateError
from .state import State
from .version_1 import from_stored, to_stored

VERSION = 1
_LOCK = 0x6C6F7467
"""Names PostgreSQL's lock."""
_NAMES_A_QUERY = 900
_TABLES = sa.MetaData()
META = sa.Table("lotgate_meta", _TABLES, sa.Column("version", sa.Integer, primary_key=True, autoincrement=False))
ENTRIES = sa.Table(
    "lotgate_entries",
    _TABLES,
    sa.Column("number", sa.Integer().with_variant(sa.BigInteger, "postgresql"), primary_key=True, autoincrement=False),
    sa.Column("time", sa.Text, nullable=False),
    sa.Column("as_of", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("lot", sa.Text, index=True),
    sa.Column("name", sa.Text),
    sa.Column("account", sa.Text, nullable=False),
    sa.Column("reason", sa.Text),
    sa.Column("old", sa.Text, nullable=False),
    sa.Column("new", sa.Text, nullable=False),
    sa.Column("hash", sa.Text, nullable=False),
)
LOTS = sa.Table(
    "lotgate_lots",
    _TABLES,
    sa.Column("lot", sa.Text, primary_key=True),
    sa.Column("verdict", sa.Text, nullable=False),
    sa.Column("disposition", sa.Text, nullable=False),
    sa.Column("since", sa.Text, nullable=False),
    sa.Column("change", sa.BigInteger, nullable=False),
    sa.Column("plan", sa.Text),
    sa.Column("print", sa.BigInteger),
    sa.Column("grown", sa.Text),
    sa.Column("noted", sa.Integer, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
)
_HASHED = [column.name for column in ENTRIES.columns if column.name != "hash"]
dumps = json.JSONEncoder(separators=(",", ":"), sort_keys=True, allow_nan=False).encode


class Head(NamedTuple):
    number: int = 0
    hash: str = ""


def stamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).isoformat(timespec="seconds")


def hash_of(entry: dict[str, Any], previous: str) -> str:
    return hashlib.sha256(dumps([previous, *map(entry.get, _HASHED)]).encode()).hexdigest()


def row_of(lot: str, state: State, change: int) -> dict[str, Any]:
    """`change` is the number of the entry that last changed its disposition."""
    own = {name: getattr(state, name) for name in ("verdict", "disposition", "since", "plan", "print", "grown")}
    return own | {"lot": lot, "change": change, "noted": int(state.is_noted), "state": dumps(to_stored(state))}


@cache
def system_user() -> str:
    try:
        import pwd

        return pwd.getpwuid(os.getuid()).pw_name  # The environment could claim any name.
    except (ImportError, KeyError):
        return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()


class Known(NamedTuple):
    state: State
    change: int


@dataclass
class Batch:
    """Entries that are to be added together."""

    head: Head
    as_of: str
    time: str = field(default_factory=stamp)
    entries: list[dict[str, Any]] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)

    def add(
        self, action: str, lot: str | None, old: Any, new: Any, name: str | None = None, reason: str | None = None
    ) -> None:
        entry = {"number": self.head.number + 1, "time": self.time, "as_of": self.as_of, "action": action, "lot": lot}
        entry |= {"name": name, "account": system_user(), "reason": reason, "old": dumps(old), "new": dumps(new)}
        self.head = Head(self.head.number + 1, hash_of(entry, self.head.hash))
        self.entries.append(entry | {"hash": self.head.hash})

    def change(self, action: str, lot: str, before: Known | None, state: State, *signed: str) -> None:
        """The entry holds only the values that differ. One that is gone is null."""
        old, new = to_stored(before.state) if before else {}, to_stored(state)
        names = [name for name in {*old, *new} if old.get(name) != new.get(name)]
        self.add(
            action,
            lot,
            {name: old[name] for name in names if name in old},
            {name: new.get(name) for name in names},
            *signed,
        )
        self.rows.append(
            row_of(lot, state, before.change if before and "disposition" not in names else self.head.number)
        )


class Store:
    def __init__(self, connection: sa.Connection, database: Database) -> None:
        self.connection, self.database = connection, database

    def lock(self) -> None:
        """Be the only writer, until `commit` or the end. The system frees the lock of a process that is killed."""
        self.connection.rollback()
        if self.database.kind == "sqlite":
            self.connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            self.connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))

    def commit(self) -> None:
        self.connection.commit()

    def prepare(self, may_create: bool) -> None:
        if not self._exists():
            if not may_create:
                raise LotgateError(
                    f"{self.database.name} holds no ledger. The first `lotgate audit --ledger` makes one."
                )
            self.lock()
            if not self._exists():
                _TABLES.create_all(self.connection)
                self.connection.execute(META.insert(), {"version": VERSION})
            self.commit()
        if (version := self.connection.scalar(sa.select(sa.func.max(META.c.version)))) != VERSION:
            raise LotgateError(
                f"the ledger {self.database.name} has version {version}, and this lotgate reads only version "
                f"{VERSION}. Upgrade lotgate."
            )

    def _exists(self) -> bool:
        return sa.inspect(self.connection).has_table(META.name)

    def head(self) -> Head:
        last = sa.select(ENTRIES.c.number, ENTRIES.c.hash).order_by(ENTRIES.c.number.desc()).limit(1)
        return Head(*(self.connection.execute(last).first() or ()))

    def lots(self, *columns: str) -> Sequence[Any]:
        return self.connection.execute(sa.select(*(LOTS.c[name] for name in columns))).all()

    def states(self, names: Sequence[str] | None = None) -> dict[str, Known]:
        """Of these lots; or else of those that every audit needs."""
        parts = [LOTS.c.noted == 1] if names is None else [LOTS.c.lot.in_(part) for part in _in_parts(names)]
        rows = [
            row
            for part in parts
            for row in self.connection.execute(sa.select(LOTS.c.lot, LOTS.c.state, LOTS.c.change).where(part))
        ]
        with self.damage():
            return {lot: Known(from_stored(json.loads(state)), change) for lot, state, change in rows}

    def entries(self, lot: str | None) -> list[dict[str, Any]]:
        """Those of a lot; or, for None, those that hold plans."""
        rows = self.connection.execute(sa.select(ENTRIES).where(ENTRIES.c.lot == lot).order_by(ENTRIES.c.number))
        with self.damage():
            return [dict(row) | {key: json.loads(row[key]) for key in ("old", "new")} for row in rows.mappings().all()]

    def append(self, batch: Batch) -> None:
        latest = {row["lot"]: row for row in batch.rows}
        for part in _in_parts(list(latest)):
            self.connection.execute(LOTS.delete().where(LOTS.c.lot.in_(part)))
        for table, rows in ((ENTRIES, batch.entries), (LOTS, list(latest.values()))):
            if rows:
                self.connection.execute(table.insert(), rows)

    @contextmanager
    def damage(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, KeyError, AttributeError):
            raise LotgateError(
                f"the ledger {self.database.name} is damaged. Run `lotgate verify --ledger`, and restore a copy."
            ) from None


def _in_parts(names: Sequence[str]) -> Iterable[Sequence[str]]:
    return (names[first : first + _NAMES_A_QUERY] for first in range(0, len(names), _NAMES_A_QUERY))


@contextmanager
def opened(place: str, may_create: bool = False) -> Iterator[Store]:
    """Whatever has not been committed by the end is undone."""
    database = Database(place, "the ledger")
    if database.kind not in ("sqlite", "postgresql"):
        raise LotgateError(
            f"a ledger is kept in SQLite or PostgreSQL, not in {database.kind}. Give a path, or a postgresql URL."
        )
    if (file := database.file) is not None:
        if str(file) in (".", ":memory:") or file.is_dir():
            raise LotgateError(f"the ledger {database.name} is not a file. Give a path such as ledger.db.")
        if not may_create and not file.exists():
            raise LotgateError(
                f"there is no ledger at {file}. Check the path. The first `lotgate audit --ledger` makes one."
            )
    remedy = "No entry is half written. Check the database, its rights and its disk, and run this again."
    with database.errors(remedy), database.engine().connect() as connection:
        store = Store(connection, database)
        store.prepare(may_create)
        yield store
