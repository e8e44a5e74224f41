"""Which column plays which role: as the config maps them, or else as their headers say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ..config import InputKeys
from ..errors import nearest
from ..findings import Caution
from ..text import toml
from .problems import Unreadable
from .sheet import Sheet
from .vocabulary import RESEMBLES, RESEMBLES_IN_LOTS, read_header, same_name

_UNIT_ROLES = ("time", "lot", "status", "count", "start", "last_good", "unit", "plan")
_SUMMARY_ROLES = ("total_life", "failures", "lot", "units", "plan")
_LOTS_ROLES = ("lot", "plan", "units", "elapsed", "recorded")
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


class Expected:
    """The columns to look for in a log, or in the lots file."""

    def __init__(self, keys: InputKeys, is_log: bool) -> None:
        self.keys, self.is_log = keys, is_log
        self.mapped = keys.columns.by_role()
        self._unit_roles = (*_UNIT_ROLES, "position") if keys.time_is == "gap" else _UNIT_ROLES
        self._layout = lru_cache(maxsize=256)(self._find_layout)  # Thousands of files may share one header.

    def key_place(self, names: Sequence[str]) -> int | None:
        """If these could be the header, the place of the column that every row fills."""
        roles = self._layout(tuple(names))
        found = self._candidates(names, roles[0], roles) or self._recognised(names, roles[0], roles)
        return found[0] if found else None

    def score(self, names: Sequence[str]) -> int:
        roles = self._layout(tuple(names))
        return sum(bool(self._candidates(names, role, roles)) for role in roles)

    def _find_layout(self, names: Sequence[str]) -> tuple[str, ...]:
        """The roles of a file with these headers, the key one first."""
        if not self.is_log:
            return _LOTS_ROLES
        if any(self._named(names, name) for name in self.mapped.get("time", [])):
            return self._unit_roles
        totals, failures = (self._candidates(names, role, _SUMMARY_ROLES) for role in _SUMMARY_ROLES[:2])
        times = set(self._candidates(names, "time", self._unit_roles)) - set(totals)
        if self.mapped.get("total_life"):
            return _SUMMARY_ROLES if totals or not times else self._unit_roles
        # "Total hours" beside "Failed" is a row a unit.
        per_unit = all(
            role in read_header(names[at]).clear
            for role, found in (("time", totals), ("status", failures))
            for at in found
        )
        return _SUMMARY_ROLES if totals and failures and not times and not per_unit else self._unit_roles

    @staticmethod
    def _named(names: Sequence[str], wanted: str) -> list[int]:
        exact = [place for place, name in enumerate(names) if name == wanted]
        return exact or [place for place, name in enumerate(names) if same_name(name) == same_name(wanted)]

    def _recognised(self, names: Sequence[str], role: str, roles: Sequence[str]) -> list[int]:
        """The unmapped headers that suggest a role: the clear ones, if there are any."""
        taken = {same_name(name) for other in roles for name in self.mapped.get(other, [])}
        free = [(place, read_header(name)) for place, name in enumerate(names) if same_name(name) not in taken]
        clear = [place for place, header in free if role in header.clear]
        possible = [place for place, header in free if role in header.possible and not header.clear & set(roles)]
        # Status may say that the test went OK while Result says that the unit failed.
        return clear + possible if role == "status" else clear or possible

    def _candidates(self, names: Sequence[str], role: str, roles: Sequence[str]) -> list[int]:
        if role not in self.mapped:
            return self._recognised(names, role, roles)
        found = [self._named(names, name) for name in self.mapped[role]]
        if all(found):
            return [place for places in found for place in places]
        return self._named(names, role) if self.is_log else self._recognised(names, role, roles)

    def assign(self, sheet: Sheet, own_columns: int) -> Roles:
        """`own_columns` are the file's; any after them come from partition folders."""
        names, result = sheet.names, Roles()
        roles = self._layout(tuple(names))
        for role in roles:
            places = self._candidates(names, role, roles)
            is_mapped = role in self.mapped and all(self._named(names, name) for name in self.mapped[role])
            if role in self.mapped and not is_mapped:
                self._missing(sheet, role, places, result)
            wanted = len(self.mapped[role]) if is_mapped else 1
            if len(places) > wanted:
                places = [place for place in places if not sheet.is_empty(place)] or places[:wanted]
            if len(places) > wanted:
                raise self._two_candidates(sheet, role, places)
            if places:
                result.places[role] = places
        for role in roles[:2] if roles is _SUMMARY_ROLES else roles[:1]:
            if role not in result.places:
                cause = f"no column is recognised as {role}. The columns are {_listing(names)}."
                raise Unreadable(cause, self.line(**{role: "…"}))
        used = {place for places in result.places.values() for place in places}
        result.ignored = [place for place in range(own_columns) if place not in used and names[place]]
        if roles is not _SUMMARY_ROLES:
            self._note_lookalikes(sheet, result)
        return result

    def line(self, **columns: str) -> str:
        """The `columns` line of the config, with these roles added."""
        return f"columns = {toml(self.keys.columns.model_dump(exclude_none=True) | columns)}"

    def _missing(self, sheet: Sheet, role: str, stand_ins: list[int], result: Roles) -> None:
        """A mapped column is absent. Its own name may stand in, and the lots file need not share the log's headers."""
        name = next(name for name in self.mapped[role] if not self._named(sheet.names, name))
        if not self.is_log and (stand_ins or role in ("plan", "units")):
            return
        if not stand_ins and role != "plan":
            raise Unreadable(
                f"the config maps {role} to the column {name!r}, which is not there.{nearest(name, sheet.names)} "
                f"The columns are {_listing(sheet.names)}. Correct input.columns.{role}."
            )
        instead = f"{sheet.names[stand_ins[0]]!r} is used instead" if stand_ins else "the file names no plan"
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
