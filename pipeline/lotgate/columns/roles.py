"""Which column plays which role: as the config maps them, or else as their headers say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Generic, TypeVar

from ..errors import nearest
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..findings import Caution
from ..input_keys import InputKeys
from ..tables.cells import sample_text
from ..units import known_unit
from . import topics
from .headers import Headers
from .status import holds_statuses
from .vocabulary import RESEMBLES, RESEMBLES_IN_LOTS, read_header, same_name

WIDE = 'layout = "wide"  # if each column holds times'
TIME_ROLES = ("time", "total_life", "elapsed", "start", "last_good")
NUMBER_ROLES = (*TIME_ROLES, "count", "failures", "units", "survivors", "withdrawn")


@dataclass
class Roles:
    places: dict[str, list[int]] = field(default_factory=dict)
    """Each role's column. Only a lot may have several."""
    ignored: list[int] = field(default_factory=list)
    cautions: list[tuple[Caution, str, str]] = field(default_factory=list)
    """With each one's column."""
    may_count_failures: list[int] = field(default_factory=list)
    """Ignored columns that stand among counts of failures, whatever their headers say."""
    guessed: list[str] = field(default_factory=list)
    """The roles that no header names outright."""
    rests_on_values: bool = False
    """Whether some choice was made from the values of many rows together. See `likeness`."""

    def of(self, *roles: str) -> list[int]:
        """The columns of those of these roles that the file has."""
        return [self.places[role][0] for role in roles if role in self.places]


@dataclass(frozen=True, kw_only=True)
class RoleSet:
    """The columns of one kind of table."""

    name: str
    roles: tuple[str, ...]
    """The first is the key, which every row fills."""
    required: int
    """How many of the first roles a table must have."""
    fits: Callable[[Headers], bool]
    confirms: Callable[[Headers, Sheet], bool] = lambda _, __: True
    """Whether the cells bear the headers out."""
    key: Callable[[Headers], int | None] | None = None
    """The key column, for a table in which no column has the first role."""
    unfold: Callable[[Sheet, "Expected[Any]", int], tuple[Sheet, Roles]] | None = None
    """For a table in which a row holds several records: a sheet with a row for each, and its roles."""


Set = TypeVar("Set", bound=RoleSet)


class Expected(Generic[Set]):
    """The columns to look for: those of the first of `sets` that fits a file's headers."""

    def __init__(self, keys: InputKeys, sets: Sequence[Set], is_log: bool) -> None:
        self.keys, self.is_log, self._sets = keys, is_log, sets
        self.mapped = keys.columns.by_role()
        self._cached = lru_cache(maxsize=256)(self._recognise)  # Thousands of files may share one header.

    def _recognise(self, names: Sequence[str]) -> tuple[Headers, Set]:
        headers = Headers(names, self.keys, self.mapped, self.is_log)
        return headers, next(one for one in self._sets if one.fits(headers))

    def recognise(self, names: Sequence[str]) -> tuple[Headers, Set]:
        return self._cached(tuple(names))

    def key_place(self, names: Sequence[str]) -> int | None:
        headers, kind = self.recognise(names)
        if kind.key:
            return kind.key(headers)
        found = headers.candidates(kind.roles[0], kind.roles) or headers.recognised(kind.roles[0], kind.roles)
        return found[0] if found else None

    def score(self, names: Sequence[str]) -> int:
        headers, kind = self.recognise(names)
        return sum(bool(headers.candidates(role, kind.roles)) for role in kind.roles)

    def choose(self, sheet: Sheet) -> Set:
        headers, first = self.recognise(sheet.names)
        later = self._sets[self._sets.index(first) :]
        return next(one for one in later if (one is first or one.fits(headers)) and one.confirms(headers, sheet))

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        headers, kind = self.recognise(names)
        return kind.key is not None and bool(headers.candidates("lot", ["lot"]))

    def is_unit(self, cell: str) -> bool:
        return known_unit(cell) is not None

    def holds_names(self, header: str) -> bool:
        return bool(read_header(header).clear & {"lot", "status", "plan"})

    def assign(self, sheet: Sheet, kind: RoleSet, own_columns: int, leave: Sequence[str] = ()) -> Roles:
        """`own_columns` are the file's; any after them come from partition folders. The caller fills `leave`."""
        names, result = sheet.names, Roles()
        headers, _ = self.recognise(names)
        for role in [role for role in kind.roles if role not in leave]:
            places = headers.candidates(role, kind.roles)
            if role == "time" and not places and role not in self.mapped:
                places = headers.lives()
                result.guessed += [role]
            if self.mapped.get(role) and not headers.has_mapped(role):
                self._missing(headers, role, places, result)
            wanted = len(self.mapped[role]) if headers.has_mapped(role) else 1
            if len(places) > wanted:
                places = [place for place in places if not sheet.is_empty(place)] or places[:wanted]
            if len(places) > wanted:
                raise self._two_candidates(sheet, role, places, role in result.guessed)
            if places:
                result.places[role] = places
        for role in kind.roles[: kind.required]:
            if role not in result.places:
                cause = f"no column is recognised as {role}. The columns are {_listing(names)}."
                choices = [self.line(**{role: "…"})]
                if role == "time" and self.keys.layout is None and _is_all_times(sheet, own_columns):
                    choices.append(WIDE)
                raise Unreadable(cause, *choices)
        used = {place for places in result.places.values() for place in places}
        result.ignored = [place for place in range(len(names)) if place not in used and names[place]]
        if "status" in kind.roles and "status" not in result.places and "status" not in self.mapped:
            self._find_status(sheet, result)
        if "total_life" not in kind.roles:
            self._note_lookalikes(sheet, kind, result)
        return result

    def line(self, **columns: str) -> str:
        """The `columns` line of the config, with these roles added."""
        return self.keys.columns_line(**columns)

    def _free(self, sheet: Sheet, result: Roles) -> list[int]:
        confirmed = set(map(same_name, self.keys.ignore))
        return [place for place in result.ignored if same_name(sheet.names[place]) not in confirmed]

    def _find_status(self, sheet: Sheet, result: Roles) -> None:
        """No header says status, but a column's words may. A log of failures only has no use for one."""
        free = [] if self.keys.failures_only else self._free(sheet, result)
        found = [at for at in free if at not in sheet.fractional and holds_statuses(sheet.column(at), sheet.names[at])]
        if len(found) > 1:
            raise self._two_candidates(sheet, "status", found, False)
        if found:
            result.places["status"] = found
            result.ignored.remove(found[0])
            result.guessed.append("status")

    def _missing(self, headers: Headers, role: str, stand_ins: list[int], result: Roles) -> None:
        """A mapped column is absent. Its own name may stand in, and the lots file need not share the log's headers."""
        name = next(name for name in self.mapped[role] if not headers.named(name))
        if not self.is_log and (stand_ins or role in ("plan", "units")):
            return
        if not stand_ins and role != "plan":
            raise Unreadable(
                f"the config maps {role} to the column {name!r}, which is not there.{nearest(name, headers.names)} "
                f"The columns are {_listing(headers.names)}. Correct input.columns.{role}, or give such files an "
                "[[input.files]] entry of their own."
            )
        instead = f"{headers.names[stand_ins[0]]!r} is used instead" if stand_ins else "the file names no plan"
        result.cautions.append(
            (Caution.MAPPING_UNUSED, f"The config maps {role} to {name!r}, which is not here; {instead}.", name)
        )

    def _two_candidates(self, sheet: Sheet, role: str, places: list[int], may_be_wide: bool) -> Unreadable:
        names = [sheet.names[place] for place in places]
        if len(set(names)) < len(names):
            return Unreadable(
                f"two columns are named {max(names, key=names.count)!r}. Rename the one that is not the {role}."
            )
        choices = [self.line(**{role: name}) for name in names]
        if may_be_wide and _is_all_times(sheet, len(sheet.names)):
            choices.append(WIDE)
        return Unreadable(f"the columns {_listing(names)} could each be the {role}.", *choices)

    def _ask_about_failures(self, sheet: Sheet, place: int, result: Roles) -> None:
        """Read on, each row would be one failure, however many this column gives."""
        name, time = sheet.names[place], sheet.names[result.places["time"][0]]
        if not sheet.is_empty(place) and "count" not in self.mapped:
            cause = (
                f"the column {name!r} may be a lot's total failures, or the failures at each time. If the rows are "
                "readpoints, add a column of units."
            )
            raise Unreadable(cause, self.line(time="", total_life=time, failures=name), self.line(count=name))

    def _ask_about_tally(self, sheet: Sheet, place: int, result: Roles) -> None:
        """Read on, with no status, every unit would be a failure."""
        name, count = sheet.names[place], sheet.names[result.places["count"][0]]
        is_open = not ({"count", "status"} & self.mapped.keys() or self.keys.failures_only or self.keys.layout)
        is_about = topics.is_about(name, topics.FAILING) and not topics.is_about(name, rf"{topics.HARMLESS}|id")
        if (
            is_open
            and is_about
            and any(re.fullmatch(r"[\d.]+%?", cell) for cell in sample_text(sheet.column(place), 200))
        ):
            raise Unreadable(
                f"there is no status, and the column {name!r} may say how many of each row's units failed. If it is "
                "a share, or one of several such columns, add a column of all the failures.",
                f'layout = "readpoints"\n{self.line(failures=name, units=count)}',
                f"{self.keys.ignore_line(name)}  # if every unit failed",
            )

    def _note_lookalikes(self, sheet: Sheet, kind: RoleSet, result: Roles) -> None:
        for place in self._free(sheet, result):
            name = sheet.names[place]
            if (
                "count" in kind.roles
                and "failures" in read_header(name).clear
                and not {"status", "count"} & result.places.keys()
            ):
                self._ask_about_failures(sheet, place, result)
            if "count" in result.places and "status" not in result.places and "status" in kind.roles:
                self._ask_about_tally(sheet, place, result)
            for role, pattern in (RESEMBLES if self.is_log else RESEMBLES_IN_LOTS).items():
                is_open = role not in result.places and role not in self.mapped and role in (*kind.roles, "time_unit")
                if not is_open or not re.fullmatch(pattern, read_header(name).plain):
                    continue
                if role == "lot":  # Reading on would pool the lots, and a good one could carry a bad one.
                    raise Unreadable(f"the column {name!r} may be the lot.", self.line(lot=name), self.line(lot=""))
                result.rests_on_values |= role == "count"
                if message := self._lookalike(sheet, place, role):
                    result.cautions.append((Caution.IGNORED_COLUMN, message, name))

    def _lookalike(self, sheet: Sheet, place: int, role: str) -> str | None:
        """A warning, if the column's cells could play the role that its header hints at."""
        name, cells = sheet.names[place], sample_text(sheet.column(place), 200)
        if role == "time_unit":
            return (
                "This column was ignored, as it holds no known unit of time. Check the times' unit." if cells else None
            )
        is_count = role in ("count", "units")
        if topics.is_about(name, topics.CONDITIONS):
            return None
        if not cells or not all(re.fullmatch(r"\d+([.,]0*)?" if is_count else r"[\d.,: ]+\w*", cell) for cell in cells):
            return None
        # The same number in every row is the size of the sample. As a count it would multiply the lot's life.
        if role == "count" and (read_header(name).unit or (len(cells) > 1 and len(set(cells)) == 1)):
            return None
        return (
            f"This column was ignored, but looks like the {role}. Under {self.keys.section}, set "
            f"`{self.line(**{role: name})}` if it is; or `{self.keys.ignore_line(name)}` if it is not."
        )


def _is_all_times(sheet: Sheet, columns: int) -> bool:
    """Whether at least two columns hold times, and at most one holds anything else."""
    samples = [sample for place in range(columns) if (sample := sample_text(sheet.column(place), 20))]
    times = sum(all(re.fullmatch(r">?[\d.,]+ ?\+?", cell) for cell in sample) for sample in samples)
    roles = set().union(*(read_header(name).clear for name in sheet.names))
    return times >= max(2, len(samples) - 1) and not roles & {"count", "units"}


def _listing(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:60]) for name in names[:30]) + (", …" if len(names) > 30 else "")
