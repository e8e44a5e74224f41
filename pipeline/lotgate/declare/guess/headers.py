"""A row of headers, and the columns among them that could play a role."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...config.input_keys import InputKeys
from ...ingest.words.headers import places_named, same_name
from .vocabulary import ONLY_AT_READPOINTS, Header, read_header


@dataclass(frozen=True)
class Headers:
    names: Sequence[str]
    keys: InputKeys
    mapped: dict[str, list[str]]
    """The config's headers for each role that it maps."""
    is_log: bool

    @cached_property
    def read(self) -> list[Header]:
        return [read_header(name) for name in self.names]

    def named(self, wanted: str) -> list[int]:
        return places_named(self.names, wanted)

    def has_mapped(self, role: str) -> bool:
        """Whether the config maps the role to columns that are here."""
        return bool(self.mapped.get(role)) and all(map(self.named, self.mapped[role]))

    def recognised(self, role: str, roles: Sequence[str]) -> list[int]:
        """The unmapped headers that suggest a role, in a table of these `roles`: the clear ones, if there are any."""
        taken = {
            same_name(name)
            for other in (*roles, "failed_at", "failed_if", "last_seen")
            for name in self.mapped.get(other, [])
        }
        taken |= {same_name(name) for name in (*self.keys.ignore, *self.keys.unused)}
        free = [(place, self.read[place]) for place, name in enumerate(self.names) if same_name(name) not in taken]
        is_counts = "time" in roles and "failures" in roles
        wanted = {"units", "count"} if role == "units" and is_counts else {role}
        clear = [place for place, header in free if wanted & header.clear]
        possible = [place for place, header in free if role in header.possible and not header.clear & set(roles)]
        if role in ONLY_AT_READPOINTS and not is_counts:
            possible = []
        # Status may say that the test went OK while Result says that the unit failed.
        return clear + possible if role == "status" else clear or possible

    def lives(self) -> list[int]:
        """The headers that could be the time, for want of a better."""
        taken = {
            same_name(name) for names in (*self.mapped.values(), self.keys.ignore, self.keys.unused) for name in names
        }
        return [at for at, name in enumerate(self.names) if self.read[at].names_a_life and same_name(name) not in taken]

    def candidates(self, role: str, roles: Sequence[str]) -> list[int]:
        if role not in self.mapped:
            return self.recognised(role, roles)
        found = [self.named(name) for name in self.mapped[role]]
        if all(found):
            return [place for places in found for place in places]
        return self.named(role) if self.is_log else self.recognised(role, roles)
