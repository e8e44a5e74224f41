"""The format of a lots file whose columns the config states, in `lots_columns` and `lots_unused`."""

from collections.abc import Iterator, Sequence

from ...base.errors import nearest
from ...config.column_keys import LotsColumnKeys
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..columns.role_set import LOTS_FILE
from ..file_format import FileFormat
from ..files.problems import Unreadable
from ..files.sheet import Sheet
from ..words.headers import places_named

_STILL_WATCHED = {"by", "reason"}
"""Roles of free text. Rules go on reading these columns, as they do unused ones."""


class DeclaredLotsFile:
    is_log = False

    def __init__(self, keys: InputKeys, columns: LotsColumnKeys) -> None:
        self.keys = keys
        self._mapped = {role: headers for role, headers in columns.by_role().items() if headers}

    def likely_places(self, names: Sequence[str], *roles: str) -> set[int]:
        return {at for role in roles for header in self._mapped.get(role, ()) for at in places_named(names, header)}

    def _declared(self, names: Sequence[str]) -> set[int]:
        without_role = (*self.keys.lots_unused, *self.keys.ignore, *self.keys.shown, *self.keys.checks)
        listed = {place for header in without_role for place in places_named(names, header)}
        return listed | self.likely_places(names, *self._mapped)

    def key_place(self, names: Sequence[str]) -> int | None:
        return min(self.likely_places(names, "lot"), default=None)

    def score(self, names: Sequence[str]) -> int:
        return len(self._declared(names))

    def has_numbered_columns(self, names: Sequence[str]) -> bool:
        return self.key_place(names) is not None

    def holds_names(self, header: str) -> bool:
        return not self.likely_places([header], "units", "elapsed")

    def takes_partition(self, key: str, names: Sequence[str]) -> bool:
        return False

    def alike(self, sheet: Sheet, file: Array) -> list[Array]:
        """A run has one lots file, so there is nothing to stack."""
        return []

    def file_format_of(self, sheet: Sheet, own_columns: int) -> FileFormat:
        names = sheet.names
        if problems := list(self._departures(names)):
            raise Unreadable.together(problems)
        places = {
            role: [places_named(names, header)[0] for header in headers] for role, headers in self._mapped.items()
        }
        taken = self.likely_places(names, *(self._mapped.keys() - _STILL_WATCHED))
        others = [at for at in range(len(names)) if at not in taken and (names[at] or not sheet.is_empty(at))]
        declared = self._declared(names)
        undeclared = [place for place in others if place not in declared]
        file_format = FileFormat(
            self.keys, LOTS_FILE.name, LOTS_FILE.rows_are, names, own_columns, places, others, undeclared=undeclared
        )
        return file_format.with_unit_column()

    def _departures(self, names: Sequence[str]) -> Iterator[Unreadable]:
        for role, headers in self._mapped.items():
            for header in headers:
                found = places_named(names, header)
                if len(found) > 1:
                    yield Unreadable(f"two columns are named {header!r}. Rename the one that is not the {role}.")
                elif not found:
                    yield Unreadable(
                        f"the format maps {role} to the column {header!r}, which is missing.{nearest(header, names)} "
                        f"Restore the column, or correct lots_columns.{role} under [input]."
                    )
