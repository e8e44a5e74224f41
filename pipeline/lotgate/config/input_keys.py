"""The config's `[input]` table: how to read the logs, and the lines that would change that."""

import codecs
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from ..base.errors import LotgateError
from ..base.settings import Settings
from ..plans.keys import Table
from .column_keys import PARTICULARS, Cell, CheckKeys, ColumnKeys, LotsColumnKeys

STATUS_KEYS = ("failed", "survived", "running", "withdrawn")
_MAY_SHARE_A_COLUMN = ({"lot", "plan", "unit", "position"}, {"failed_if", "time"}, {"failed_if", "failed_at"})


class _ReadingKeys(Table):
    strict: bool = False
    unanswered: list[list[str]] = Field(default_factory=list)
    unused: list[str] = Field(default_factory=list)
    checks: dict[str, CheckKeys] = Field(default_factory=dict)
    skip_rows: dict[str, list[Cell] | Cell] = Field(default_factory=dict)
    date_format: str | None = Field(None, pattern="%")
    running: list[str | int | bool] = Field(default_factory=list)
    withdrawn: list[str | int | bool] = Field(default_factory=list)
    columns: ColumnKeys = Field(default_factory=ColumnKeys)
    ignore: list[str] = Field(default_factory=list)
    failed: list[str | int | bool] = Field(default_factory=list)
    survived: list[str | int | bool] = Field(default_factory=list)
    layout: Literal["readpoints", "life_table", "wide", "units", "sockets"] | None = None
    repeats: Literal["latest", "add", "samples", "stints"] | None = None
    failures_are: Literal["new", "cumulative"] | None = None
    start_is: Literal["clock", "age"] | None = None
    time_unit: str | None = Field(None, min_length=1)
    column_unit: str | None = Field(None, min_length=1)
    time_is: Literal["clock", "gap"] | None = None
    failures_only: bool = False
    replacement: bool = False
    fill_down: bool | list[Literal["lot", "plan", "position"]] = False
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = Field(None, ge=0, le=10_000)
    header_rows: int = Field(1, ge=1, le=10)
    missing: list[str | int | float] = Field(default_factory=list)
    sheet: str | int | None = None
    runout: float | None = Field(None, gt=0)
    fails_above: float | None = None
    fails_below: float | None = None
    day_first: bool | None = None
    timezone: str | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
        except (LookupError, ValueError):
            raise ValueError("should be an encoding, such as 'cp1252'") from None
        return codecs.lookup(name).name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError("should be a time zone, such as 'Europe/Berlin' or 'UTC'") from None


class FileKeys(_ReadingKeys):
    """How to read the logs whose path matches a pattern."""

    match: str | list[str] = Field(min_length=1)

    @property
    def patterns(self) -> list[str]:
        return [self.match] if isinstance(self.match, str) else self.match

    def takes(self, path: str) -> bool:
        return any(matches_path(pattern, path) for pattern in self.patterns)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


def matches_path(pattern: str, path: str) -> bool:
    """Whether a glob matches the whole path, or its end from some folder on.

    Case and the kind of slash do not matter.
    """
    pattern, path = (text.replace("\\", "/").casefold().removeprefix("./") for text in (pattern, path))
    return (
        path == pattern
        or path.endswith(f"/{pattern}")
        or any(fnmatchcase(path, one) for one in (pattern, f"*/{pattern}"))
    )


class InputKeys(_ReadingKeys):
    """How to read the logs."""

    merge_lots: bool = True
    lots_sheet: str | int | None = None
    lots_columns: LotsColumnKeys | None = None
    lots_unused: list[str] = Field(default_factory=list)
    files: list[FileKeys] = Field(default_factory=list)
    _stressed: tuple[str, ...] = ()
    _shown: tuple[str, ...] = ()
    _is_for_fit: bool = False

    @property
    def shown(self) -> tuple[str, ...]:
        """The columns of the lots file that go on certificates."""
        return self._shown

    def note_shown(self, headers: Iterable[str]) -> None:
        self._shown = tuple(headers)

    @property
    def stressed(self) -> tuple[str, ...]:
        """The conditions on which some plan's `stress` rests."""
        return self._stressed

    @property
    def is_finished(self) -> bool:
        """Whether declaring is over. While the config has the key `unanswered`, even an empty one, every rule runs."""
        return self.strict and "unanswered" not in self.model_fields_set

    @property
    def settles_every_cell(self) -> bool:
        """Whether no cell's reading rests on its column. A strict format takes dates in ISO order, or in its own."""
        return self.is_finished and self.decimal is not None

    @property
    def mapped(self) -> dict[str, list[str]]:
        """The headers of each role that the config maps. With `failed_if`, no column is the status."""
        mapped = self.columns.by_role()
        return {"status": []} | mapped if self.columns.failed_if else mapped

    @property
    def is_for_fit(self) -> bool:
        return self._is_for_fit

    def for_fit(self) -> "InputKeys":
        keys = self.model_copy()
        keys._is_for_fit = True
        return keys

    def note_stress(self, conditions: Iterable[str]) -> None:
        self._stressed = tuple(sorted(set(conditions)))

    def entry_for(self, path: str) -> int | None:
        """The place in `files` of the first entry that matches."""
        return next((place for place, entry in enumerate(self.files) if entry.takes(path)), None)

    def under(self, entry: int | None) -> "InputKeys":
        """The keys for the files of one entry, or of none. The result's `files` holds only that entry."""
        if entry is None:
            return self.model_copy(update={"files": []})
        chosen = self.files[entry]
        own = {key: getattr(chosen, key) for key in chosen.model_fields_set - {"match"}}
        if own.keys() & set(STATUS_KEYS):
            own = {key: [] for key in STATUS_KEYS} | own
        if "time_unit" in own and self.time_unit:  # A run has one unit, so this one is that of the file's numbers.
            own.setdefault("column_unit", own.pop("time_unit"))
        theirs = chosen.columns.model_dump(exclude_none=True)
        shared = {
            role: name for role, name in self.columns.model_dump().items() if name and name not in theirs.values()
        }
        unmapped = {role: name for role, name in self.columns.model_dump().items() if name in ("", [])}
        own |= {"columns": ColumnKeys(**(shared | unmapped | theirs)), "ignore": self.ignore + chosen.ignore}
        own["unused"] = self.unused + chosen.unused
        if "unanswered" in own:
            own["unanswered"] = self.unanswered + chosen.unanswered
        own |= {"checks": self.checks | chosen.checks, "skip_rows": self.skip_rows | chosen.skip_rows}
        return self.model_copy(update=own | {"files": [chosen]})

    def entry_sets(self, *keys: str) -> bool:
        """For the result of `under`: whether its entry has a word of its own on one of these."""
        return any(entry.model_fields_set & set(keys) for entry in self.files)

    @property
    def section(self) -> str:
        """For the result of `under`: where a further line belongs."""
        return f"[[input.files]] for {self.files[0].match!r}" if self.files else "[input]"

    def columns_line(self, **columns: str | list[str]) -> Settings:
        """Return `columns` with these roles set. A header that they take loses any other role."""
        kept = self.columns.model_dump(exclude_none=True)
        taken = [name for role, name in columns.items() if role not in (*PARTICULARS, "mode")]
        kept = {role: name for role, name in kept.items() if not name or name not in taken}
        return Settings(columns=kept | columns)

    def one_system_lines(self, failures: str, **more: str) -> Settings:
        """For a log whose rows give one system's running time, and its failures then."""
        columns = self.columns_line(count=failures, status="", position="", **more)
        return Settings(layout="sockets").when("the times are one system's running total") | columns

    def ignore_line(self, *names: str) -> Settings:
        return self.line_with("ignore", *names)

    def line_with(self, key: str, *more: object) -> Settings:
        """Return a list, with further items."""
        return Settings(**{key: [*getattr(self, key), *more]})

    @property
    def adds_up(self) -> bool:
        """Whether the config says that rows which look alike are further units."""
        return self.repeats in ("add", "samples") or (self.is_finished and self.repeats is None)

    def is_set(self, key: str) -> bool:
        """For a key as `unanswered` writes it: `repeats`, `columns.lot`, or `ignore.` and a header."""
        table, _, name = key.partition(".")
        if name and table == "lots_columns":
            return self.lots_columns is not None and name in self.lots_columns.by_role()
        if name:
            return name in (self.ignore if table == "ignore" else self.mapped if table == "columns" else self.skip_rows)
        return key in self.model_fields_set and getattr(self, key) not in (None, [])

    def files_line(self, path: str, **keys: Any) -> Settings:
        """Return `files` with a first entry for one file, which keeps what that file has now."""
        place = self.entry_for(path)
        entry = ({} if place is None else self.files[place].given()) | keys | {"match": path}
        return Settings(files=[{"match": path} | entry, *(other.given() for other in self.files)])

    def check(self) -> None:
        """Refuse keys that contradict each other, at the top or for the files of any entry."""
        _check(self)
        for place, entry in enumerate(self.files):
            try:
                _check(self.under(place), is_whole=bool(entry.columns.reading))
            except LotgateError as error:
                raise LotgateError(f"for the files that match {entry.match!r}, {error}") from None


def _check(keys: InputKeys, is_whole: bool = False) -> None:
    if still_open := [" or ".join(names) for names in keys.unanswered if not any(map(keys.is_set, names))]:
        raise LotgateError(
            f"the format still has open keys: {'; '.join(still_open)}. The comments in the config give the choices for "
            "each. Take the # from the lines that are true, and then run `lotgate init --from LOGS` again."
        )
    listed = {key: {str(word).strip().casefold() for word in getattr(keys, key)} for key in STATUS_KEYS}
    for first, second in (*(("failed", key) for key in STATUS_KEYS[1:]), ("running", "withdrawn")):
        if both := listed[first] & listed[second]:
            raise LotgateError(f"input.{first} and input.{second} both list {min(both)!r}. Keep it in one.")
    for header, check in keys.checks.items():
        if check.min is not None and check.max is not None and check.min > check.max:
            raise LotgateError(f"input.checks gives {header!r} a min above its max. Correct one.")
    has_limit = keys.fails_above is not None or keys.fails_below is not None
    if has_limit != bool(keys.columns.reading) and (is_whole or not keys.files):
        raise LotgateError(
            "columns.reading goes with fails_above or fails_below. Give the column and its limit, or neither."
        )
    if keys.fails_above is not None and keys.fails_below is not None and keys.fails_below >= keys.fails_above:
        raise LotgateError("fails_below must be less than fails_above, or every reading would fail. Swap them.")
    for other in ("failures_only", "time_is", "runout") if keys.columns.reading else ():
        if getattr(keys, other) not in (None, False, "clock"):
            raise LotgateError(f"{other} has no meaning in a log of readings. Remove it.")
    if keys.failures_only and keys.time_is == "gap":
        raise LotgateError('failures_only conflicts with time_is = "gap". Log the last gap as a survived row instead.')
    if keys.layout in ("readpoints", "life_table", "wide") and keys.time_is == "gap":
        raise LotgateError(f'layout = "{keys.layout}" conflicts with time_is = "gap". Keep one.')
    if keys.layout in ("readpoints", "life_table") and keys.failures_only:
        raise LotgateError(
            f'layout = "{keys.layout}" has its own survivors, and conflicts with failures_only. Keep one.'
        )
    if keys.columns.failed_if and (keys.columns.status or keys.runout or keys.failures_only):
        raise LotgateError(
            "columns.failed_if says which rows are failures, and so do columns.status, runout and failures_only. "
            "Keep one of them."
        )
    if both := listed["failed"] & {str(mark).strip().casefold() for mark in keys.missing}:
        raise LotgateError(f"input.failed and input.missing both list {min(both)!r}. Keep it in one.")
    has_other_rows = keys.layout not in (None, "units") or keys.time_is == "gap" or keys.columns.reading
    if keys.repeats == "stints" and (has_other_rows or keys.failures_only or keys.runout):
        raise LotgateError(
            'repeats = "stints" is for a log in which each row is one spell of a named unit. It does not go with '
            "another layout, gaps, readings, failures_only or runout. Remove that key, or else repeats."
        )
    owners: dict[str, str] = {}
    for role, names in keys.columns.by_role().items():
        for name in names if role not in ("elapsed", "recorded", "units", "by", "reason", "mode", *PARTICULARS) else ():
            other = owners.setdefault(name, role)
            if other != role and not any({other, role} <= shared for shared in _MAY_SHARE_A_COLUMN):
                raise LotgateError(f"input.columns gives {name!r} to both {other} and {role}. Keep one.")
