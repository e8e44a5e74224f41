"""Users' text as people should read it. `numerals` prints numbers."""

import json
import re
import shlex
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from .errors import LotgateError

UNPRINTABLE = "[\\x00-\\x1f\\x7f-\\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]"
"""Control codes, marks that reorder text, and the two code points that XML forbids. Arrow can use this pattern too."""
FORMULA = r"^([\t\r\n]|\s*[-=+@])"
"""Text that a spreadsheet would run, unless it is a `PLAIN_NUMBER`."""
PLAIN_NUMBER = r"^-?[0-9]*\.?[0-9]+$"
_UNPRINTABLE = re.compile(UNPRINTABLE + "|[\ud800-\udfff]")
_ESCAPED = "escaped:"
_CHANGED_IN_QUOTES = re.compile(r'["“”„$`!%]|\\$')
_POSSIBLE_LOGIN = re.compile(r"(?s)(?<=://)(?![A-Za-z]:[/\\])[^/\[:]*:(?!:\w+://).*@")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def visible(text: str, longest: int | None = None) -> str:
    """Text with its control codes spelled out, cut to `longest` characters."""
    if longest is not None and len(text) > longest:
        text = text[: longest - 1] + "…"
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def toml(value: Any) -> str:
    """One value in TOML's inline form."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(toml(item) for item in value) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return (
        json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f").replace("`", "\\u0060")
    )  # Backticks mark lines in messages.


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml(key)


def without_secrets(path: str) -> str:
    """A file's URL without its user, password and query, as fsspec splits it. A plain path stays as it is."""
    if "://" not in path:
        return path
    links = []
    for link in re.split(r"::(?=[\w+.-]+://)", path):
        # A colon that begins no port, and follows no drive's letter, begins a password. That runs to the last @.
        link = re.sub(r"(?s)(?<=://)((?![A-Za-z]:[/\\])[^/?#@\[]*:(?!\d+([/?#]|$)).*|[^/?#]*)@", "", link, count=1)
        links.append(re.split(r"[?#]" if link.lower().startswith("http") else r"\?(?=[^/]*=)", link)[0])
    return "::".join(links)


def without_possible_secrets(path: str) -> str:
    """For a URL that led nowhere. The cause may be a password such as `12/ab`, which passed for a port and a path."""
    return without_secrets(_POSSIBLE_LOGIN.sub("", path, count=1))


def without_logins(text: str) -> str:
    """A library's message, without the logins and signed queries of the URLs that it quotes.

    A URL that passed through `Path` has one slash.
    """
    text = re.sub(r"(\w\w:/{1,2})(?!user:password@)(?![A-Za-z]:[/\\])[^\s/:]*:\S*@", r"\1", text)
    return re.sub(r"""(?i)(https?:/[^\s?'"]+)\?[^\s'"]+|(?<=[?&])\w*(?:password|secret|token)=[^\s&]+""", r"\1", text)


def parse_moment(value: Any) -> datetime | None:
    """For `as_of`. One with no zone is in UTC."""
    if value is None:
        return None
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(str(value))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise LotgateError(
            f"as-of {value!r:.60} is not a date or a time. Write it as 2026-03-31 or 2026-03-31T02:00+01:00."
        ) from None


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if re.match(FORMULA, text) and not re.match(PLAIN_NUMBER, text) else text


def shell_word(text: str) -> str:
    """Return one argument of a printed command, quoted for this system's shells."""
    if sys.platform == "win32":
        return _windows_word(text)
    if text.startswith(_ESCAPED):
        return shlex.quote(_escaped(text))
    if not _UNPRINTABLE.search(text):
        return shlex.quote(text)
    return f"$'{_spelled_bytes(text)}'"  # The form that bash and zsh know.


def _windows_word(text: str) -> str:
    """cmd and PowerShell share only double quotes. What either would change between them is escaped for lotgate."""
    if not text or text.startswith((_ESCAPED, "~/", "~\\")) or _UNPRINTABLE.search(text):
        return f'"{_escaped(text)}"'
    if re.fullmatch(r"--?[A-Za-z][A-Za-z-]*|[A-Za-z0-9_./\\][A-Za-z0-9_./\\:-]*", text):
        return text
    return f'"{_escaped(text)}"' if _CHANGED_IN_QUOTES.search(text) else f'"{text}"'


def _escaped(text: str) -> str:
    return _ESCAPED + _spelled_bytes(text)


def _spelled_bytes(text: str) -> str:
    letters = text.encode(errors="replace").decode("latin-1")
    return re.sub("[^A-Za-z0-9]", lambda found: f"\\x{ord(found[0]):02x}", letters)


def unescaped(argument: str) -> str:
    """Return the text for which an argument such as `escaped:A\\x24B` stands. Any other stands for itself."""
    if not re.fullmatch(rf"{_ESCAPED}([A-Za-z0-9]|\\x[0-9a-f]{{2}})*", argument):
        return argument
    return argument.removeprefix(_ESCAPED).encode().decode("unicode_escape").encode("latin-1").decode(errors="replace")
