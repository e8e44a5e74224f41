"""Reading a config file, which needs none of the heavy libraries."""

import codecs
import hashlib
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..base.errors import LotgateError
from .statements import TEXT_OR_COMMENT, has_open_format, joined, split, with_answers_merged

MOST_BYTES = 8 << 20
_DEEPEST, _LONGEST = 32, 200


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """Return a config's table, and the hash of its bytes."""
    data = _read_bytes(path)
    return parse_toml(_decoded(data)), hashlib.sha256(data).hexdigest()


def read_text(path: Path) -> str:
    return _decoded(_read_bytes(path))


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise LotgateError(f"{error.strerror}. Check the path, or write a config with `lotgate init`.") from None
    if len(data) > MOST_BYTES:
        raise LotgateError(f"it is over the limit of {MOST_BYTES >> 20} MiB for a config. Check the path.")
    return data


def _decoded(data: bytes) -> str:
    try:
        text = data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise LotgateError(f"line {line} is not UTF-8 text. Save the config as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(text: str) -> dict[str, Any]:
    _check_limits(text)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # While a format is open, an answer may give a key that another line has.
        with suppress(tomllib.TOMLDecodeError, RecursionError, TypeError):
            if has_open_format(statements := split(text)):
                return tomllib.loads(joined(with_answers_merged(statements)))
        raise LotgateError(
            f'this is not valid TOML: {error}. Text goes in straight quotes, as kind = "sequential".'
        ) from None


def _check_limits(text: str) -> None:
    """The parser's memory grows with the square of a key's depth, and Python cannot print a very long number."""
    bare = TEXT_OR_COMMENT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text)
    for pattern, what in (
        (rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_DEEPEST}}}", f"a key of {_DEEPEST} parts"),
        (rf"(?<!\w)\w{{{_LONGEST}}}", f"{_LONGEST} characters for a number or a bare key"),
    ):
        if found := re.search(pattern, bare):
            line = bare.count("\n", 0, found.start()) + 1
            raise LotgateError(f"line {line} is over the limit of {what}. Correct it.")
