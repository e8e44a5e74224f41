"""A column of statuses, read by the words of its `FileFormat`."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ...base.spans import RUNNING, UNSAID, WITHDRAWN
from ...config.input_keys import InputKeys
from ...stats.arrays import Array
from ..words.statuses import FAILED, SAYS_FAILED, SURVIVED, UNKNOWN, clean_words, look_up, meanings_of, notes_of
from .mapped_sheet import MappedSheet


def stated_words(keys: InputKeys) -> dict[str, int]:
    """The meaning of each word that the config lists. `left` and `interval` still say how a failure was found."""
    failed = cleaned(keys.failed)
    meanings = np.maximum(meanings_of(pa.array(failed, pa.string())), FAILED).tolist()
    survived = cleaned([*keys.survived, *keys.running, *keys.withdrawn])
    return dict(zip(failed, meanings, strict=True)) | dict.fromkeys(survived, SURVIVED)


def cleaned(listed: Sequence[object]) -> list[str]:
    return clean_words(pa.array([str(word) for word in listed], pa.string())).to_pylist() if listed else []


def read_statuses(table: MappedSheet) -> tuple[Array, Array | None]:
    """Each row's meaning; and its note, if any status says more."""
    codes, text = table.sheet.distinct(table.place("status"))
    words, known = clean_words(text), table.file_format.words
    fates = dict.fromkeys(cleaned(table.keys.running), RUNNING) | dict.fromkeys(
        cleaned(table.keys.withdrawn), WITHDRAWN
    )
    stated = look_up(words, fates, UNSAID)
    notes = np.where(stated == UNSAID, notes_of(words), stated)
    meanings = look_up(words, dict(known.meanings), known.otherwise)
    if (meanings == UNKNOWN).any():
        notes[(meanings == UNKNOWN) & (meanings_of(words) >= FAILED)] = SAYS_FAILED
    return meanings[codes], notes[codes] if notes.any() else None
