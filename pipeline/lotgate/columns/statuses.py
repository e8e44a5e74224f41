"""A column of statuses, read by the words of its `Reading`."""

from collections.abc import Sequence

import pyarrow as pa

from ..input_keys import InputKeys
from ..stats.arrays import Array
from ..words.statuses import FAILED, SURVIVED, clean_words, look_up, notes_of
from .labelled import Labelled


def stated_words(keys: InputKeys) -> dict[str, int]:
    """The meaning of each word that the config lists."""
    return {
        word: meaning
        for meaning, listed in ((FAILED, keys.failed), (SURVIVED, keys.survived))
        for word in cleaned(listed)
    }


def cleaned(listed: Sequence[object]) -> list[str]:
    return clean_words(pa.array([str(word) for word in listed], pa.string())).to_pylist() if listed else []


def read_statuses(table: Labelled) -> tuple[Array, Array | None]:
    """Each row's meaning; and its note, if any status says more."""
    codes, text = table.sheet.distinct(table.place("status"))
    words, known = clean_words(text), table.reading.words
    notes = notes_of(words)
    return look_up(words, dict(known.meanings), known.otherwise)[codes], notes[codes] if notes.any() else None
