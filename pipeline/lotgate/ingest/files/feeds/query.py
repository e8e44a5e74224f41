"""`sql:NAME`: the query of `[sources.NAME]`, in any database for which SQLAlchemy has a driver."""

from typing import Any

import pyarrow as pa

from ....base import database_urls
from ....base.database import Database, named_url
from ....base.errors import LotgateError, nearest
from ....base.text import toml_key
from ....config.loading import Config
from .. import problems
from ..database_sessions import QuerySession
from ..pieces import Piece, naming
from ..python_values import Values, as_table, from_python, join
from ..sources import Source

_PREFIX = "sql:"
_ROWS_A_BATCH = 20_000
_BYTES_A_BATCH = 1 << 24


def claims(given: Any) -> bool:
    return isinstance(given, str) and given.startswith(_PREFIX)


def fetch(given: str, config: Config, label: str) -> Piece:
    name, sources = given.removeprefix(_PREFIX), config.keys.sources
    if name not in sources:
        name = database_urls.public(name)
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
    remedy = f"Check the query under {section}, which may only read. If the connection was lost, run again."
    with database.errors(remedy), connection, naming(given):
        table = _within_limits(connection, keys.query.strip().rstrip(";"))
    if table is None:
        raise LotgateError(f"{given}: the query gave no rows. Check it under {section}, and that the data has arrived.")
    return Piece(Source(given, ""), table)


def _within_limits(connection: Any, query: str) -> pa.Table | None:
    from sqlalchemy.exc import DBAPIError

    session = QuerySession(connection)
    try:
        return _all_rows(connection, session, query)
    except MemoryError:
        raise problems.query_too_large() from None
    except DBAPIError:
        if session.is_overdue():
            raise problems.query_too_slow() from None
        raise


def _all_rows(connection: Any, session: QuerySession, query: str) -> pa.Table | None:
    """Batches begin with one row and grow, so that wide rows meet the limit before they fill the memory."""
    streaming = connection.execution_options(stream_results=True, no_parameters=True)
    batches: list[list[Values]] = []
    wanted, row_count, byte_count = 1, 0, 0
    with streaming.exec_driver_sql(session.as_sent(query)) as result:
        names = [session.as_received(name) for name in result.keys()]  # noqa: SIM118 - a result is no dict
        problems.check_columns(len(names))
        while rows := result.fetchmany(wanted):
            if session.sends_raw_bytes:
                rows = [list(map(session.as_received, row)) for row in rows]
            batches.append([from_python(values) for values in zip(*rows, strict=True)])
            size = sum(column.cells.nbytes for column in batches[-1])
            row_count += len(rows)
            byte_count += size
            problems.check_query(row_count, byte_count)
            if session.is_overdue():
                raise problems.query_too_slow()
            wanted = min(4 * wanted, _ROWS_A_BATCH, 1 + _BYTES_A_BATCH * len(rows) // (size + 1))
    return as_table(names, [join(parts) for parts in zip(*batches, strict=True)]) if batches else None
