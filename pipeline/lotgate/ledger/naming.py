"""Find the ledger that a command's options or a config name, for the commands that need no more of the config."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..base.database import ledger_url
from ..base.errors import LotgateError
from ..config.toml_file import read_toml
from .identity import check_id
from .opening import reading, writing
from .store import Store

_USUAL_CONFIG = Path("lotgate.toml")


class Named(NamedTuple):
    place: str
    id: str | None = None
    feed: str | None = None


def named_by(ledger: str | None, config: Path | None, feed: str | None) -> Named:
    """Only a config that was named chooses the feed. So an ERP gets every feed, in whatever folder it runs."""
    is_config_named = config is not None
    if config is None and not ledger and _USUAL_CONFIG.is_file():
        config = _USUAL_CONFIG
    try:
        table = read_toml(config)[0].get("ledger") if config else None
    except LotgateError as error:
        raise LotgateError(f"{config}: {error}") from None
    keys = {key: value for key, value in table.items() if isinstance(value, str)} if isinstance(table, dict) else {}
    if not (place := ledger or ledger_url(keys.get("url"), keys.get("url_env"), config)):
        raise LotgateError("no ledger is named. Give --ledger PATH_OR_URL, or --config with a [ledger] table.")
    if feed is None and is_config_named:
        feed = keys.get("feed")
    return Named(place, keys.get("id"), feed)


@contextmanager
def opened(named: Named, to_write: bool = False) -> Iterator[Store]:
    with (writing if to_write else reading)(named.place) as store:
        check_id(store, named.id)
        yield store
