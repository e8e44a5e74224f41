"""Which column plays which role: as the config maps them, or else as their headers say."""

import re
from collections.abc import Sequence

from ...base.errors import nearest
from ...base.findings import WarningCode
from ...base.settings import Settings
from ...base.tables.cells import sample_text
from ...ingest.columns.role_set import RoleSet
from ...ingest.file_format import ColumnWarning, FileFormat
from ...ingest.files.problems import Unreadable
from ...ingest.files.sheet import Sheet
from ...ingest.words import topics
from ...ingest.words.headers import same_name
from ...ingest.words.role_headers import RESEMBLES, RESEMBLES_IN_LOTS
from ...ingest.words.statuses import SURVIVED, clean_words, meanings_of
from .headers import Headers
from .status_codes import guess_words, holds_statuses, share_times, unknown_words
from .vocabulary import read_header

_NEVER_GUESSED = ("failed_at", "position", "time_unit", "failed_if", "last_seen")
WIDE = Settings(layout="wide").when("each column holds times")


class RoleFinder:
    """Works through one sheet's roles. `reading` gives the result."""

    def __init__(self, sheet: Sheet, headers: Headers) -> None:
        self.sheet, self.headers, self.keys, self.mapped = sheet, headers, headers.keys, headers.mapped
        self.is_log = headers.is_log
        self.places: dict[str, list[int]] = {}
        self.unused: list[int] = []
        self.guessed: list[str] = []
        self.warnings: list[ColumnWarning] = []
        self.questions: list[Unreadable] = []

    def file_format(self, kind: RoleSet, own_columns: int, leave: Sequence[str] = ()) -> FileFormat:
        """`own_columns` are the file's; any after them come from partition folders. A layout fills `leave`."""
        sheet, headers, names = self.sheet, self.headers, self.sheet.names
        for role in [role for role in kind.roles if role not in leave]:
            places = headers.candidates(role, kind.roles)
            if role == "time" and not places and role not in self.mapped:
                places = headers.lives()
                self.guessed += [role]
            if self.mapped.get(role) and not headers.has_mapped(role):
                self._missing(headers, role, places)
            wanted = len(self.mapped[role]) if headers.has_mapped(role) else 1
            if len(places) > wanted:
                places = [place for place in places if not sheet.is_empty(place)] or places[:wanted]
            if len(places) > wanted:
                self.questions.append(self._two_candidates(sheet, role, places, role in self.guessed))
            if places:
                self.places[role] = places
        for role in kind.roles[: kind.required]:
            if role not in self.places and not self.mapped.get(role):
                cause = f"no column is recognised as {role}. The columns are {_listing(names)}."
                choices = [self.line(**{role: "…"})]
                if role == "time" and self.keys.layout is None and _is_all_times(sheet, own_columns):
                    choices.append(WIDE)
                counting = [name for name in names if "failures" in read_header(name).clear]
                if role == "time" and len(names) == 2 and len(counting) == 1:
                    choices.append(self.keys.one_system_lines(counting[0], time=names[1 - names.index(counting[0])]))
                self.questions.append(Unreadable(cause, *choices))
        for role in _NEVER_GUESSED if self.is_log else ():
            if (
                self.mapped.get(role)
                and role not in kind.roles
                and (role == "time_unit" or kind.name == "unit rows" or (role, kind.name) == ("failed_if", "gaps"))
            ):
                if headers.has_mapped(role):
                    self.places[role] = headers.named(self.mapped[role][0])[:1]
                elif role != "position":
                    self._missing(headers, role, [])
        used = {place for places in self.places.values() for place in places}
        self.unused = [place for place in range(len(names)) if place not in used and names[place]]
        if "status" in kind.roles and "status" not in self.places and "status" not in self.mapped:
            self._find_status(sheet)
        if self.questions:
            raise Unreadable.together([*self.questions, *self._unknown_words()])
        if "total_life" not in kind.roles:
            self._note_lookalikes(sheet, kind)
        found = (self.places, self.unused)
        return FileFormat(
            self.keys,
            kind.name,
            kind.rows_are,
            names,
            own_columns,
            *found,
            guessed=self.guessed,
            warnings=self.warnings,
        )

    def line(self, **columns: str) -> Settings:
        """The `columns` line of the config, with these roles added."""
        return self.keys.columns_line(**columns)

    def _free(self, sheet: Sheet) -> list[int]:
        confirmed = set(map(same_name, (*self.keys.ignore, *self.keys.unused)))
        return [place for place in self.unused if same_name(sheet.names[place]) not in confirmed]

    def _unknown_words(self) -> list[Unreadable]:
        """So that one run gives all its questions."""
        if len(places := self.places.get("status", [])) != 1 or "status" in self.guessed:
            return []
        try:
            words = guess_words(self.sheet, places[0], self.keys, may_hold_modes=False)
        except Unreadable as error:
            return [error]
        return unknown_words(self.sheet, places[0], words, self.keys)

    def _find_status(self, sheet: Sheet) -> None:
        """No header says status, but a column's words may. A log of failures only has no use for one."""
        free = [] if self.keys.failures_only else self._free(sheet)
        found = [at for at in free if at not in sheet.fractional and holds_statuses(sheet.column(at), sheet.names[at])]
        found = found or [at for at in free if at not in sheet.fractional and self._all_passed(sheet, at)][:1]
        if len(found) > 1:
            raise self._two_candidates(sheet, "status", found, False)
        if found:
            self.places["status"] = found
            self.unused.remove(found[0])
            self.guessed.append("status")

    def _all_passed(self, sheet: Sheet, place: int) -> bool:
        """On a night with no failure, a column of results has only survivors' words.

        So may a visual check beside a list of failures. But failures do not share their times as survivors do.
        """
        meanings, header = meanings_of(clean_words(sheet.distinct(place)[1])), sheet.names[place]
        if not len(meanings) or (meanings != SURVIVED).any() or topics.is_about(header, topics.PEOPLE_AND_PLACES):
            return False
        if topics.is_only(header, topics.RESULTS, "test|final|unit") or "time" not in self.places:
            return topics.is_about(header, topics.RESULTS)
        return not topics.is_about(header, topics.HARMLESS) and bool(share_times(sheet, self.places["time"][0]).all())

    def _missing(self, headers: Headers, role: str, stand_ins: list[int]) -> None:
        """A mapped column is absent. Its own name may stand in, and the lots file need not share the log's headers."""
        name = next(name for name in self.mapped[role] if not headers.named(name))
        if not self.is_log and (stand_ins or role in ("plan", "units")):
            return
        if not stand_ins and role != "plan":
            cause = (
                f"the config maps {role} to the column {name!r}, which is not there.{nearest(name, headers.names)} "
                f"The columns are {_listing(headers.names)}. Correct input.columns.{role}, or give such files an "
                "[[input.files]] entry of their own."
            )
            self.questions.append(Unreadable(cause))
            return
        instead = f"{headers.names[stand_ins[0]]!r} is used instead" if stand_ins else "the file names no plan"
        self.warnings.append(
            ColumnWarning(
                WarningCode.MAPPING_UNUSED, f"The config maps {role} to {name!r}, which is not here; {instead}.", name
            )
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

    def _ask_about_failures(self, sheet: Sheet, place: int) -> None:
        """Read on, each row would be one failure, however many this column gives."""
        name, time = sheet.names[place], sheet.names[self.places["time"][0]]
        if not sheet.is_empty(place) and "count" not in self.mapped:
            cause = (
                f"the column {name!r} may be a lot's total failures, or the failures at each time. If the rows are "
                "readpoints, add a column of units."
            )
            raise Unreadable(
                cause,
                self.line(time="", total_life=time, failures=name),
                self.line(count=name),
                self.keys.one_system_lines(name),
            )

    def _ask_about_tally(self, sheet: Sheet, place: int) -> None:
        """Read on, with no status, every unit would be a failure."""
        name, count = sheet.names[place], sheet.names[self.places["count"][0]]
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
                Settings(layout="readpoints") | self.line(failures=name, units=count),
                self.keys.ignore_line(name).when("every unit failed"),
            )

    def _note_lookalikes(self, sheet: Sheet, kind: RoleSet) -> None:
        for place in self._free(sheet):
            name = sheet.names[place]
            if (
                "count" in kind.roles
                and "failures" in read_header(name).clear
                and not {"status", "count"} & self.places.keys()
            ):
                self._ask_about_failures(sheet, place)
            if "count" in self.places and "status" not in self.places and "status" in kind.roles:
                self._ask_about_tally(sheet, place)
            for role, pattern in (RESEMBLES if self.is_log else RESEMBLES_IN_LOTS).items():
                is_open = role not in self.places and role not in self.mapped and role in (*kind.roles, "time_unit")
                if not is_open or not re.fullmatch(pattern, read_header(name).plain):
                    continue
                if role == "lot":  # Reading on would pool the lots, and a good one could carry a bad one.
                    raise Unreadable(f"the column {name!r} may be the lot.", self.line(lot=name), self.line(lot=""))
                if message := self._lookalike(sheet, place, role):
                    self.warnings.append(ColumnWarning(WarningCode.IGNORED_COLUMN, message, name))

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
