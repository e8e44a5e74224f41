"""The one door to guessing. Nothing under `declare` is imported until a file's format has to be guessed."""

from .config.input_keys import InputKeys
from .ingest.formats.choice import Formats
from .ingest.formats.finder import FormatFinder


def formats_of(keys: InputKeys) -> Formats:
    """Return the formats of a run: declared where the config is strict, and guessed elsewhere."""
    return Formats(keys, _guesser)


def _guesser(keys: InputKeys, is_log: bool) -> FormatFinder:
    from .declare.guess.guesser import Guesser

    return Guesser(keys, is_log)
