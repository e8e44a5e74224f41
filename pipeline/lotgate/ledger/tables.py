"""The ledger's tables. Only `lotgate_entries` holds facts: each entry has the hash of the one before."""

import hashlib
import json
from json.encoder import encode_basestring_ascii
from typing import NamedTuple

import sqlalchemy as sa

VERSION = 2
_LONGEST_KEY = 200
_NUMBER = sa.Integer().with_variant(sa.BigInteger, "postgresql")

TABLES = sa.MetaData()
META = sa.Table("lotgate_meta", TABLES, sa.Column("version", sa.Integer, primary_key=True, autoincrement=False))
ENTRIES = sa.Table(
    "lotgate_entries",
    TABLES,
    sa.Column("number", _NUMBER, primary_key=True, autoincrement=False),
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
    TABLES,
    sa.Column("lot", sa.Text, primary_key=True),
    sa.Column("feed", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("verdict", sa.Text, nullable=False),
    sa.Column("disposition", sa.Text, nullable=False),
    sa.Column("since", sa.Text, nullable=False),
    sa.Column("change", sa.BigInteger, nullable=False),
    sa.Column("plan", sa.Text),
    sa.Column("grown", sa.Text),
    sa.Column("note", sa.Text),
    sa.Column("fingerprint", sa.BigInteger),
)
PROFILES = sa.Table(
    "lotgate_profiles",
    TABLES,
    sa.Column("lot", sa.Text, primary_key=True),
    sa.Column("serial", sa.Integer, primary_key=True, autoincrement=False),
    *(sa.Column(name, sa.Text) for name in ("feed", "name", "plan", "lot_group")),
    sa.Column("date", sa.Double),
    *(sa.Column(name, sa.Text) for name in ("first_seen", "inspection", "disposition", "verdict_as_logged")),
    *(sa.Column(name, sa.BigInteger) for name in ("excluded", "units", "failures")),
    *(sa.Column(name, sa.Double) for name in ("least_life", "most_life", "test_time")),
    *(sa.Column(name, sa.Text) for name in ("modes", "columns", "concessions")),
)
RUNS = sa.Table(
    "lotgate_runs",
    TABLES,
    sa.Column("number", _NUMBER, primary_key=True, autoincrement=False),
    sa.Column("feed", sa.Text, nullable=False),
    sa.Column("time", sa.Text),
    sa.Column("as_of", sa.Text),
    sa.Column("config", sa.Text),
    sa.Column("plans", sa.Text),
    sa.Column("told_after", sa.BigInteger, nullable=False),
    sa.Column("told_through", sa.BigInteger, nullable=False),
    sa.Column("finished", sa.Integer, nullable=False),
)

dumps = json.JSONEncoder(separators=(",", ":"), sort_keys=True, allow_nan=False, check_circular=False).encode


class Head(NamedTuple):
    number: int = 0
    hash: str = ""


class EntryRow(NamedTuple):
    number: int
    time: str
    as_of: str
    action: str
    lot: str | None
    """The lot's key."""
    name: str | None
    """The reviewer's."""
    account: str
    reason: str | None
    old: str
    new: str
    hash: str = ""

    def hash_after(self, previous: str) -> str:
        return hashlib.sha256(dumps([previous, *self[:-1]]).encode()).hexdigest()


class LotRow(NamedTuple):
    """What a lot's entries add up to, so that nobody need read them all. `verify` builds it again."""

    lot: str
    feed: str
    name: str
    verdict: str
    disposition: str
    since: str
    change: int
    """The number of the entry that last changed its disposition."""
    plan: str | None
    grown: str | None
    note: str | None
    fingerprint: int | None = None
    """Stands for all that the last audit saw of the lot. With none, the next audit looks at it afresh."""


class ProfileRow(NamedTuple):
    """A cache, as `LotRow` is. The figures are over the whole log, with life in use, and less excluded failures."""

    lot: str
    serial: int
    """Counts the lots that have had this name."""
    feed: str
    name: str
    plan: str | None
    lot_group: str | None
    date: float | None
    first_seen: str
    inspection: str
    disposition: str
    verdict_as_logged: str
    excluded: int
    units: int | None
    failures: int | None
    least_life: float | None
    most_life: float | None
    test_time: float | None
    """On test, before any acceleration."""
    modes: str | None
    columns: str | None
    concessions: str | None
    """This and the two before are JSON."""


class RunRow(NamedTuple):
    """An audit, and the changes that it told. The row that a migration leaves has no time."""

    number: int
    feed: str
    time: str | None
    as_of: str | None
    config: str | None
    plans: str | None
    told_after: int
    told_through: int
    finished: int


def escaped(text: str) -> str:
    """Return users' text as plain ASCII, which a database holds whatever its encoding."""
    return encode_basestring_ascii(text)[1:-1]


def unescaped(text: str) -> str:
    return json.loads(f'"{text}"') if "\\" in text else text


def key_of(feed: str, name: str) -> str:
    """Return what entries call a new lot. An index cannot hold a long name, nor every database any letter."""
    if not feed and name == escaped(name) and len(name) <= _LONGEST_KEY and not name.startswith("~"):
        return name
    return "~" + hashlib.sha256(dumps([feed, name]).encode()).hexdigest()[:32]
