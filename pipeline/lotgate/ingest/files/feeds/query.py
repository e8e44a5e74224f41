"""`sql:NAME`: the query of `[sources.NAME]`, in any database for which SQLAlchemy has a driver."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

import pyarrow as pa

from ....base.database import Database, named_url
from ....base.errors import LotgateError, nearest
from ....base.text import toml_key, without_secrets
from ....config.loading import Config
from ..pieces import Piece
from ..problems import check_fits
from ..sources import Source

_PREFIX = "sql:"
_ROWS_A_BATCH = 20_000
_READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}
"""Elsewhere, all that protects the data is that nothing is ever committed."""


def claims(given: Any) -> bool:
    return isinstance(given, str) and given.startswith(_PREFIX)


def fetch(given: str, config: Config, label: str) -> Piece:
    name, sources = given.removeprefix(_PREFIX), config.keys.sources
    if name not in sources:
        name = without_secrets(name)
        raise LotgateError(
            f"sql:{name}: the config has no [sources.{toml_key(name)}].{nearest(name, sources)} Add that "
            f"table, with url_env or url, and query."
        )
    keys, section = sources[name], f"[sources.{toml_key(name)}]"
    database = Database(named_url(keys.url, keys.url_env, section) or "", given)
    if database.file and not database.url.query and not database.file.is_file():
        raise LotgateError(f"{given}: there is no database at {database.file}. Correct the URL under {section}.")
    with database.errors(f"Check the URL and the login under {section}, and that the server is running."):
        connection = database.engine().connect()
    with (
        database.errors(
            f"Check the query under {section}, which may only read. If the connection was lost, run again."
        ),
        connection,
    ):
        if database.kind in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[database.kind])
        result = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(
            keys.query.strip().rstrip(";")
        )
        names, batches, held = list(result.keys()), [], 0
        for rows in result.partitions(_ROWS_A_BATCH):
            batches.append([_column(values) for values in zip(*rows, strict=True)])
            check_fits(held := held + sum(column.nbytes for column in batches[-1]), given)
    if not batches:
        raise LotgateError(f"{given}: the query gave no rows. Check it under {section}, and that the data has arrived.")
    return Piece(Source(given, ""), pa.table([_joined(parts) for parts in zip(*batches, strict=True)], names=names))


def _column(values: Sequence[Any]) -> pa.Array:
    """Whatever has no one exact Arrow type is read as it would be written."""
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) <= 1 and kinds <= {str, int, float, bool, date, datetime, timedelta, Decimal}:
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            column = pa.array(values)
            is_zoned = pa.types.is_timestamp(column.type) and column.type.tz
            return column.cast(pa.timestamp("us", "UTC")) if is_zoned else column
    return pa.array(
        [
            None if value is None else value.decode(errors="replace") if isinstance(value, bytes) else str(value)
            for value in values
        ],
        pa.string(),
    )


def _joined(parts: Sequence[pa.Array]) -> pa.ChunkedArray:
    kinds = list({part.type for part in parts} - {pa.null()}) or [pa.null()]
    if len(kinds) > 1 and all(map(pa.types.is_decimal, kinds)):
        with suppress(pa.ArrowException, ValueError):
            kind = pa.decimal256(76, max(one.scale for one in kinds))
            return pa.chunked_array([part.cast(kind) for part in parts])
    return pa.chunked_array([part.cast(kinds[0] if len(kinds) == 1 else pa.string()) for part in parts])
