"""The formats of one run, as ingest is handed them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...config.input_keys import InputKeys
from ..files.sources import Source
from .declared import Declared
from .declared_lots import DeclaredLotsFile
from .finder import FormatFinder


@dataclass(frozen=True)
class Formats:
    keys: InputKeys
    guesser: Callable[[InputKeys, bool], FormatFinder]
    """Called only for a file whose format is not declared, with that file's keys and whether it is a log."""
    _by_entry: dict[int | None, FormatFinder] = field(default_factory=dict, init=False, repr=False, compare=False)

    def of_log(self, source: Source) -> FormatFinder:
        return self.of_entry(self.keys.entry_for(source.name))

    def of_entry(self, entry: int | None) -> FormatFinder:
        """Return the finder for the logs under one `[[input.files]]` entry, or under none."""
        if entry not in self._by_entry:
            keys = self.keys.under(entry)
            self._by_entry[entry] = Declared(keys) if keys.strict else self.guesser(keys, True)
        return self._by_entry[entry]

    def of_lots_file(self) -> FormatFinder:
        """Where the config does not state its columns, the lots file is found by its usual headers."""
        keys = self.keys.under(None)
        return DeclaredLotsFile(keys, keys.lots_columns) if keys.lots_columns else self.guesser(keys, False)

    def __reduce__(self) -> tuple[object, ...]:
        """A cluster's workers build their own finders."""
        return Formats, (self.keys, self.guesser)
