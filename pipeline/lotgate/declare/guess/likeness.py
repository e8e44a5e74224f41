"""Which stacked files would get the same guess, each taken alone.

Most guesses rest on the kinds of cell in a column, by which ingest parts files anyway. The rest are here.
"""

import re
from functools import partial

import numpy as np

from ...base.spans import varies
from ...ingest.columns.skipping import split_skipped
from ...ingest.files.sheet import Sheet
from ...ingest.formats.finder import FormatFinder
from ...ingest.logs.cell_kinds import traits_of_cells
from ...ingest.words.role_headers import RESEMBLES
from ...stats.arrays import Array
from .status_codes import share_times
from .vocabulary import read_header


def alike(sheet: Sheet, file: Array, finder: FormatFinder) -> list[Array]:
    """Return groups of files. `file` numbers the rows' files from 0, in order. An odd file is in no group."""
    places_of = partial(finder.likely_places, sheet.names)
    traits = traits_of_cells(sheet, file, places_of, finder.keys)
    _, skipped = split_skipped(sheet, finder.keys)
    if skipped is not None:  # Whatever is left of a file could have other kinds.
        traits.is_odd |= traits.in_each_file(np.isin(sheet.rows, skipped.rows))
    traits.values += _may_be_counts(sheet, file, finder)
    if not places_of("status") and (time := finder.key_place(sheet.names)) is not None:
        traits.values.append(share_times(sheet, time, file))  # Only survivors share their times.
    return traits.groups()


def _may_be_counts(sheet: Sheet, file: Array, finder: FormatFinder) -> list[Array]:
    """Return, for each unused column that resembles a count, the files in which it is not one number throughout."""
    used, sizes = finder.likely_places(sheet.names, "count"), np.bincount(file)
    return [
        varies(file, sheet.distinct(place)[0], len(sizes)) | (sizes == 1)
        for place, name in enumerate(sheet.names)
        if place not in used and re.fullmatch(RESEMBLES["count"], read_header(name).plain)
    ]
