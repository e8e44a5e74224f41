"""Connecting to a database, with errors that say what to do and never show a password."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote

from . import database_urls
from .errors import LotgateError

if TYPE_CHECKING:
    from sqlalchemy import URL, Engine

_CONNECT_SECONDS = 15
LOCK_SECONDS = 900
"""How long a writer waits for another."""


def ledger_url(url: str | None, url_env: str | None, config: str | Path | None) -> str | None:
    """Return where a config's ledger is. A relative SQLite URL starts from the config's folder, as a path does."""
    relative = re.fullmatch(r"sqlite(?:\+pysqlite)?:///(?![/\\]|[A-Za-z]:|:memory:)([^?]+)", url or "")
    if not (relative and config):
        return named_url(url, url_env, "[ledger]", config)
    place = Path(config).parent / relative[1]
    if Path(relative[1]).is_file() and not place.exists():
        raise LotgateError(
            f"[ledger] url starts from the config's folder, and there is no {place}. The working folder has a "
            f"{relative[1]}. If that is the ledger, move it there, or give its full path."
        )
    return str(place)


def named_url(url: str | None, url_env: str | None, section: str, config: str | Path | None = None) -> str | None:
    """A plain path starts from the config's folder."""
    if url and config and database_urls.is_path(url) and "=" not in url:
        return str(Path(config).parent / url)
    if url_env and not os.environ.get(url_env):
        name = database_urls.public(url_env)
        raise LotgateError(
            f"{section} url_env names the environment variable {name}, which is not set. Set it to the database's URL."
        )
    return os.environ[url_env] if url_env else url


class Database:
    """A path is a SQLite file."""

    def __init__(self, place: str, label: str) -> None:
        self._place, self.label = place, label
        try:
            url = database_urls.parse(place)
        except database_urls.BadUrl as error:
            raise LotgateError(f"{label}: {error}") from None
        self.url: URL = (
            url.set(drivername="postgresql+psycopg") if url.drivername in ("postgres", "postgresql") else url
        )
        self.kind = self.url.get_backend_name()

    @property
    def file(self) -> Path | None:
        return Path(self.url.database or "") if self.kind == "sqlite" else None

    @property
    def name(self) -> str:
        return str(self.file or database_urls.public(self._place))

    @property
    def location(self) -> str | None:
        """From which it can be opened again in any folder; or None if that takes a secret."""
        if self.file:
            return str(self.file.absolute())
        return None if self.url.password or self.url.query else self._place

    def engine(self, **more: Any) -> Engine:
        from sqlalchemy import NullPool, create_engine
        from sqlalchemy.exc import NoSuchModuleError

        # Without an encoding of its own, a connection to a SQL_ASCII database gives bytes for all text.
        waits = {
            "sqlite": {"timeout": LOCK_SECONDS},
            "postgresql": {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"},
        }
        try:
            arguments = (
                waits.get(self.kind, {}) if self.url.get_driver_name().startswith(("pysqlite", "psycopg")) else {}
            )
            return create_engine(self.url, poolclass=NullPool, hide_parameters=True, connect_args=arguments, **more)
        except (ImportError, NoSuchModuleError) as error:
            remedy = (
                'From the source folder, run: pip install ".[postgres]"'
                if self.url.drivername == "postgresql+psycopg"
                else "Check the URL's scheme, and install its driver."
            )
            raise LotgateError(
                f"{self.label}: there is no driver for {self.url.drivername} ({error}). {remedy}"
            ) from None

    @contextmanager
    def errors(self, remedy: str) -> Iterator[None]:
        from sqlalchemy.exc import SQLAlchemyError

        try:
            yield
        except SQLAlchemyError as error:
            cause = " ".join(self._scrubbed(str(getattr(error, "orig", None) or error)).split("\n")[0].split()).rstrip(
                "."
            )
            raise LotgateError(f"{self.label} ({self.name}): {cause:.400}. {remedy}") from None

    def _scrubbed(self, text: str) -> str:
        for secret in database_urls.secrets_in(self.url):
            for form in (secret, quote(secret, safe=""), unquote(secret)):
                text = text.replace(form, "***")
        return text
