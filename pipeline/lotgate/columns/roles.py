"""Which column plays which role: as the config maps them, or else as their headers say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Generic, TypeVar

from ..config import InputKeys
from ..errors import nearest
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..findings import Caution
from ..text import toml
from .headers import Headers
from .units import known_unit
from .vocabulary import RESEMBLES, RESEMBLES_IN_LOTS, read_header

TIME_ROLES = ("time", "total_life", "elapsed", "start", "last_good")
NUMBER_ROLES = (*TIME_ROLES, "count", "failures", "units")


@dataclass
class Roles:
    places: dict[str, list[int]] = field(default_factory=dict)
    """Each role's column. Only a lot may have several."""
    ignored: list[int] = field(default_factory=list)
    cautions: list[tuple[Caution, str, str]] = field(default_factory=list)
    """With each one's column."""

    def of(self, *roles: str) -> list[int]:
        """The columns of those of these roles that the file has."""
        return [self.places[role][0] for role in roles if role in self.places]


@dataclass(frozen=True)
class RoleSet:
    """The columns of one kind of table."""

    name: str
    roles: tuple[str, ...]
    """The first is the key, which every row fills."""
    required: int
    """How many of the first roles a table must have."""
    fits: Callable[[Headers], bool]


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
        found = headers.candidates(kind.roles[0], kind.roles) or headers.recognised(kind.roles[0], kind.roles)
        return found[0] if found else None

    def score(self, names: Sequence[str]) -> int:
        headers, kind = self.recognise(names)
        return sum(bool(headers.candidates(role, kind.roles)) for role in kind.roles)

    def is_unit(self, cell: str) -> bool:
        return known_unit(cell) is not None

    def holds_names(self, header: str) -> bool:
        return bool(read_header(header).clear & {"lot", "status", "plan"})

    def assign(self, sheet: Sheet, kind: RoleSet, own_columns: int) -> Roles:
        """`own_columns` are the file's; any after them come from partition folders."""
        names, result = sheet.names, Roles()
        headers, _ = self.recognise(names)
        for role in kind.roles:
            places = headers.candidates(role, kind.roles)
            if self.mapped.get(role) and not headers.has_mapped(role):
                self._missing(headers, role, places, result)
            wanted = len(self.mapped[role]) if headers.has_mapped(role) else 1
            if len(places) > wanted:
                places = [place for place in places if not sheet.is_empty(place)] or places[:wanted]
            if len(places) > wanted:
                raise self._two_candidates(sheet, role, places)
            if places:
                result.places[role] = places
        for role in kind.roles[: kind.required]:
            if role not in result.places:
                cause = f"no column is recognised as {role}. The columns are {_listing(names)}."
                raise Unreadable(cause, self.line(**{role: "…"}))
        used = {place for places in result.places.values() for place in places}
        result.ignored = [place for place in range(own_columns) if place not in used and names[place]]
        if "total_life" not in kind.roles:
            self._note_lookalikes(sheet, result)
        return result

    def line(self, **columns: str) -> str:
        """The `columns` line of the config, with these roles added."""
        return f"columns = {toml(self.keys.columns.model_dump(exclude_none=True) | columns)}"

    def _missing(self, headers: Headers, role: str, stand_ins: list[int], result: Roles) -> None:
        """A mapped column is absent. Its own name may stand in, and the lots file need not share the log's headers."""
        name = next(name for name in self.mapped[role] if not headers.named(name))
        if not self.is_log and (stand_ins or role in ("plan", "units")):
            return
        if not stand_ins and role != "plan":
            raise Unreadable(
                f"the config maps {role} to the column {name!r}, which is not there.{nearest(name, headers.names)} "
                f"The columns are {_listing(headers.names)}. Correct input.columns.{role}."
            )
        instead = f"{headers.names[stand_ins[0]]!r} is used instead" if stand_ins else "the file names no plan"
        result.cautions.append(
            (Caution.MAPPING_UNUSED, f"The config maps {role} to {name!r}, which is not here; {instead}.", name)
        )

    def _two_candidates(self, sheet: Sheet, role: str, places: list[int]) -> Unreadable:
        names = [sheet.names[place] for place in places]
        if len(set(names)) < len(names):
            return Unreadable(
                f"two columns are named {max(names, key=names.count)!r}. Rename the one that is not the {role}."
            )
        return Unreadable(
            f"the columns {_listing(names)} could each be the {role}.", *(self.line(**{role: n}) for n in names)
        )

    def _ask_about_failures(self, sheet: Sheet, place: int, result: Roles) -> None:
        """Read on, each row would be one failure, however many this column gives."""
        name, time = sheet.names[place], sheet.names[result.places["time"][0]]
        if not sheet.is_empty(place) and "count" not in self.mapped:
            cause = f"the column {name!r} may be a lot's total failures, or the failures at each time."
            raise Unreadable(cause, self.line(time="", total_life=time, failures=name), self.line(count=name))

    def _note_lookalikes(self, sheet: Sheet, result: Roles) -> None:
        for place in result.ignored:
            name = sheet.names[place]
            if self.is_log and "failures" in read_header(name).clear and not {"status", "count"} & result.places.keys():
                self._ask_about_failures(sheet, place, result)
            for role, pattern in (RESEMBLES if self.is_log else RESEMBLES_IN_LOTS).items():
                if role in result.places or role in self.mapped or not re.fullmatch(pattern, read_header(name).plain):
                    continue
                line = self.line(**{role: name})
                if role == "lot":  # Reading on would pool the lots, and a good one could carry a bad one.
                    raise Unreadable(f"the column {name!r} may be the lot.", line, self.line(lot=""))
                if role == "time_unit":
                    message = "This column was ignored, as it holds no known unit of time. Check the times' unit."
                else:
                    message = f"This column was ignored, but looks like the {role}. If it is, set {line}."
                if not sheet.is_empty(place):
                    result.cautions.append((Caution.IGNORED_COLUMN, message, name))


def _listing(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:60]) for name in names[:30]) + (", …" if len(names) > 30 else "")
