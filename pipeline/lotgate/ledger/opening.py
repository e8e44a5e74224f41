"""Open a ledger to read or to write. One of version 1 is migrated by the first write, in that write's transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from ..base.database import Database
from ..base.errors import LotgateError
from .lot_file import rebuilt_cache
from .store import Store
from .tables import ENTRIES, LOTS, META, RUNS, TABLES, VERSION, RunRow

_REMEDY = "No entry is half written. Check the database, its rights and its disk, and run this again."
_FIRST_AUDIT = "The first `lotgate audit --ledger` makes one."


@contextmanager
def reading(place: str, may_be_absent: bool = False) -> Iterator[Store]:
    """Yield a store, and write nothing. An absent ledger reads as an empty one, and an old one as if migrated."""
    database = _database_at(place, may_be_absent)
    if database.file is not None and not database.file.exists():
        with _in_memory(database) as empty:
            yield empty
        return
    with _connected(database) as store:
        version = _version_of(store, may_be_absent)
        if version == VERSION:
            yield store
            return
        with _in_memory(database) as copy:
            if version is not None:
                copy.insert(ENTRIES, list(store.entries()))
                _fill_new_tables(copy)
            store.connection.rollback()
            yield copy


@contextmanager
def writing(place: str, may_be_absent: bool = False) -> Iterator[Store]:
    """Yield a store as its only writer. Whatever has not been committed by the end is undone, a migration too."""
    with _connected(_database_at(place, may_be_absent)) as store:
        store.lock()
        version = _version_of(store, may_be_absent)
        if version != VERSION:
            if version is not None:
                LOTS.drop(store.connection, checkfirst=True)
            TABLES.create_all(store.connection)
            store.connection.execute(META.delete())
            store.connection.execute(META.insert(), {"version": VERSION})
            _fill_new_tables(store)
        yield store


def _fill_new_tables(store: Store) -> None:
    """The entries stay as they are. The changes that they hold count as told."""
    if last := store.head().number:
        store.append(rebuilt_cache(store))
        store.insert(RUNS, [RunRow(0, "", None, None, None, None, told_after=0, told_through=last, finished=1)])


def _database_at(place: str, may_be_absent: bool) -> Database:
    database = Database(place, "the ledger")
    if database.kind not in ("sqlite", "postgresql"):
        raise LotgateError(
            f"a ledger is kept in SQLite or PostgreSQL, not in {database.kind}. Give a path, or a postgresql URL."
        )
    if (file := database.file) is not None:
        if str(file) in (".", ":memory:") or file.is_dir():
            raise LotgateError(f"the ledger {database.name} is not a file. Give a path such as ledger.db.")
        if not may_be_absent and not file.exists():
            raise LotgateError(f"there is no ledger at {file}. Check the path. {_FIRST_AUDIT}")
    return database


@contextmanager
def _connected(database: Database) -> Iterator[Store]:
    # A writer that has waited for the lock must see what the other one wrote, whatever the server's default.
    options = {"isolation_level": "READ COMMITTED", "client_encoding": "utf8"} if database.kind == "postgresql" else {}
    with database.errors(_REMEDY), database.engine(**options).connect() as connection:
        yield Store(connection, database)


@contextmanager
def _in_memory(database: Database) -> Iterator[Store]:
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).connect() as connection:
        TABLES.create_all(connection)
        yield Store(connection, database)


def _version_of(store: Store, may_be_absent: bool) -> int | None:
    name = store.database.name
    if not sa.inspect(store.connection).has_table(META.name):
        if not may_be_absent:
            raise LotgateError(f"{name} holds no ledger. {_FIRST_AUDIT}")
        return None
    version = store.connection.scalar(sa.select(sa.func.max(META.c.version)))
    if version not in (1, VERSION):
        raise LotgateError(
            f"the ledger {name} has version {version}, and this lotgate reads versions up to {VERSION}. "
            "Upgrade lotgate."
        )
    return int(version)
