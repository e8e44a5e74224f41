"""Standard output and error. One that is closed, or cannot hold a letter, must not change the exit status."""

import codecs
import errno
import io
import os
import sys
from typing import Any

PLAINLY = "lotgate plain"
"""An error handler for `encode`, which spells out the signs that lotgate prints."""
_SPELLINGS = {
    **{"α": "alpha", "β": "beta", "θ": "theta", "χ": "chi", "Γ": "Gamma", "²": "^2", "⁹": "^9", "°": "deg "},
    **{"−": "-", "–": "-", "·": "*", "×": "x", "÷": "/", "←": "<-", "≤": "<=", "≥": ">=", "…": "..."},
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(
        _SPELLINGS.get(one) or one.encode("ascii", "backslashreplace").decode() for one in letters
    ), error.end


codecs.register_error(PLAINLY, _spell)


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EBADF, errno.EINVAL):  # The last is Windows' closed pipe.
                raise
            return len(data)


def prepare() -> None:
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:  # Left free, its number would go to the next file that is opened.
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
        if number and (stream is None or not stream.isatty()):
            raw = io.BufferedWriter(_Forgiving(number, "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(raw, stream and stream.encoding, PLAINLY, line_buffering=True))
