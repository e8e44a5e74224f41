"""A database's URL, parsed as SQLAlchemy parses it to connect, and shown with all but its secrets."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import URL

_SECRET = r"\w*(?:pass(?!file)|pwd|secret|token|credential|api_?key|private_?key|connect\b)\w*"
"""The keys of a query or a connection string whose values are secret. `odbc_connect` holds a whole string."""
_SECRET_PAIR = re.compile(rf"(?i)\b{_SECRET}\s*=")
_LIBPQ_PAIR = re.compile(r"(?s)\s*(\w+)\s*=\s*('(?:\\.|[^'\\])*'|(?:\\.|[^\s'\\;])*)(?=\s|$)")
_SCHEME = re.compile(r"[\w+]+://")
_HIDDEN = "…"


class BadUrl(ValueError):
    """Its text says what to do, and quotes nothing of the URL."""


def is_path(place: str) -> bool:
    """Whether it is neither a URL nor an attempt at one, such as libpq's `host=… password=…`."""
    looks_like_login = re.search(r"(?s):.*@", re.sub(r"^(\\\\\?\\)?[A-Za-z]:[/\\]", "", place))
    is_login = bool(looks_like_login) and not place.startswith(("/", "./", "../"))
    return "://" not in place and not is_login and not re.search(rf"(?i)(^|[\s;]){_SECRET}\s*=", place)


def parse(place: str) -> URL:
    """Refuse a URL in which part of a password could be taken for the host or the database, and so be shown."""
    from sqlalchemy import URL, make_url
    from sqlalchemy.exc import ArgumentError

    if is_path(place):
        return URL.create("sqlite", database=place)
    try:
        url = make_url(place)
    except (ArgumentError, ValueError):
        raise BadUrl("this is not a database URL. Write it as postgresql://user:password@host/name.") from None
    if re.search(rf"(?is)\?(.*&)?{_SECRET}=", f"{url.username}:{url.password}") or _has_second_at_sign(place, url):
        raise BadUrl("the password holds an @. Write it as %40 in the URL.")
    return url


def _has_second_at_sign(place: str, url: URL) -> bool:
    """An @ may stand in a value of the query, as in `?user=me@server`, but only behind a database's name."""
    if url.password is None:
        return url.get_backend_name() != "sqlite" and bool(re.search(r"(?s):.*@", url.database or ""))
    after_login = place.partition("://")[2].partition(":")[2].partition("@")[2]
    address, _, query = after_login.partition("?")
    values_only = all("@" not in pair.partition("=")[0] and not re.search("@.*[/:]", pair) for pair in query.split("&"))
    return "@" in address or ("@" in query and not (url.database and values_only))


def secrets_in(url: URL) -> list[str]:
    values = [
        value for key, given in url.normalized_query.items() if re.fullmatch(f"(?i){_SECRET}", key) for value in given
    ]
    return [secret for secret in (url.password, *values) if secret]


def public(place: str) -> str:
    """Return the place without its secrets. The user, the host, the database and the other options stay."""
    if is_path(place):
        return place
    if not (scheme := _SCHEME.match(place)):
        return _public_pairs(place)
    try:
        url = parse(place)
    except BadUrl:
        return scheme[0] + _HIDDEN
    if not secrets_in(url):
        return place
    options = {key: value for key, value in url.query.items() if not re.fullmatch(f"(?i){_SECRET}", key)}
    return url.create(url.drivername, url.username, None, url.host, url.port, url.database, options).render_as_string()


def _public_pairs(text: str) -> str:
    """Where the text does not follow libpq's grammar, nothing shows where a secret ends."""
    if not (secret := _SECRET_PAIR.search(text)):
        return _HIDDEN
    pairs = list(_LIBPQ_PAIR.finditer(text))
    if "".join(pair[0] for pair in pairs) != text.rstrip():
        before = text[: secret.start()]
        return (before if "@" not in before and ":" not in before else "") + _HIDDEN
    return "".join(pair[0] for pair in pairs if not re.fullmatch(f"(?i){_SECRET}", pair[1])).strip()
