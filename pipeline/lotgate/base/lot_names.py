"""Which spellings of a lot's name are the same lot. This imports no table library until it is given a column."""

import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa

SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"


def fold_name(name: str) -> str:
    """Return the key that names share if they differ only in case, outer spaces or Unicode form.

    >>> fold_name(" Straße") == fold_name("STRASSE")
    True
    """
    if name.isascii():
        return name.strip(SPACES).lower()
    decomposed = unicodedata.normalize("NFD", name.strip(SPACES))
    return unicodedata.normalize("NFD", decomposed.upper().casefold())


def fold(names: "pa.Array", merge: bool) -> "pa.Array":
    """Return `fold_name` of each name; or the names themselves, if spellings are kept apart."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if not merge:
        return names
    keys = pc.ascii_lower(pc.utf8_trim(names, SPACES))
    is_foreign = pc.invert(pc.string_is_ascii(names)).fill_null(False)
    if not pc.any(is_foreign).as_py():
        return keys
    if isinstance(keys, pa.ChunkedArray):
        keys, is_foreign = keys.combine_chunks(), is_foreign.combine_chunks()
    # Arrow changes case letter by letter, so it cannot tell that ß is SS.
    foreign_keys = pa.array(map(fold_name, names.filter(is_foreign).to_pylist()), keys.type)
    return pc.replace_with_mask(keys, is_foreign, foreign_keys)
