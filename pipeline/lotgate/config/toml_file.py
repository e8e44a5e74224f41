"""Reading a config file, which needs none of the heavy libraries."""

import codecs
import hashlib
import re
import tomllib
from pathlib import Path
from typing import Any

from ..base.errors import LotgateError

MOST_BYTES = 8 << 20
_DEEPEST, _LONGEST = 32, 200
_TEXT_OR_COMMENT = re.compile(r"""(?s)"{3}(?:\\.|.)*?"{3}|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+'|#[^\n]*""")


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise LotgateError(f"{error.strerror}. Check the path, or write a config with `lotgate init`.") from None
    if len(data) > MOST_BYTES:
        raise LotgateError(f"it is over the limit of {MOST_BYTES >> 20} MiB for a config. Check the path.")
    try:
        text = data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
        _check_limits(text)
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")), hashlib.sha256(data).hexdigest()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise LotgateError(f"line {line} is not UTF-8 text. Save the config as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise LotgateError(
            f'this is not valid TOML: {error}. Text goes in straight quotes, as kind = "sequential".'
        ) from None


def _check_limits(text: str) -> None:
    """The parser's memory grows with the square of a key's depth, and Python cannot print a very long number."""
    bare = _TEXT_OR_COMMENT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text)
    for pattern, what in (
        (rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_DEEPEST}}}", f"a key of {_DEEPEST} parts"),
        (rf"(?<!\w)\w{{{_LONGEST}}}", f"{_LONGEST} characters for a number or a bare key"),
    ):
        if found := re.search(pattern, bare):
            line = bare.count("\n", 0, found.start()) + 1
            raise LotgateError(f"line {line} is over the limit of {what}. Correct it.")
