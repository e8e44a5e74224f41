"""How a sheet of readpoints heads its columns, and writes its cells."""

import re
from collections.abc import Sequence

from ...base.units import known_unit
from ...config.input_keys import InputKeys
from .headers import same_name

FRACTION = r"^(?P<failures>\d+) ?(?:/|of|out of) ?(?P<units>\d+)$"
_HEADING = re.compile(r"(?P<before>\D*?)(?P<number>\d[\d,.]*) ?(?P<unit>[^\W\d_]*)(?P<after>\D*)")
_AROUND_A_READPOINT = (
    r"(\W|_|fail\w*|rej\w*|defects?|cum\w*|new|after|at|post|t|rp|read ?(point|out)|final|results?|ss|qty|no|of)*"
)


def timed_columns(names: Sequence[str], keys: InputKeys) -> dict[int, str]:
    """The columns that are headed by a time, and each one's time as a cell would give it."""
    found, confirmed = {}, set(map(same_name, (*keys.ignore, *keys.unused)))
    for place, name in enumerate(names):
        if same_name(name) in confirmed or not (parts := _HEADING.fullmatch(same_name(name))):
            continue
        has_unit = known_unit(parts["unit"]) is not None
        rest = f"{parts['before']} {'' if has_unit else parts['unit']} {parts['after']}"
        if re.fullmatch(_AROUND_A_READPOINT, rest) and (has_unit or not rest.strip(" @")):
            found[place] = f"{parts['number']} {parts['unit']}".strip()
    return found
