"""What a fit says of the failures that reviewers have excluded in the config's ledger. It writes nothing there."""

import json
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ..base.database import ledger_url
from ..base.errors import LotgateError
from ..base.lot_names import fold
from ..base.memory import exclusions_in
from ..base.text import plural, visible
from ..config.loading import Config
from ..decide.fitting.units import Source

_MOST_NAMED = 5
_RULE = "A fit counts every failure as it was logged, even one that a reviewer has excluded."


class LedgerRemark(NamedTuple):
    sentence: str
    has_exclusions: bool


def remark_on_ledger(source: Source) -> LedgerRemark | None:
    """Return None if the config names no ledger. A fit needs none, so one that cannot be read does not stop it."""
    config = source.config
    if not (config.keys.ledger.url or config.keys.ledger.url_env):
        return None
    try:
        excluded = _excluded_by_lot(config)
    except LotgateError as error:
        return LedgerRemark(f"{_RULE} The ledger could not be asked whether these lots have any: {error}", False)

    names = pa.array(list(excluded), pa.string())
    merge = config.input.merge_lots
    lots = sorted(names.filter(pc.is_in(fold(names, merge), fold(source.lots, merge).cast(pa.string()))).to_pylist())
    if not lots:
        return LedgerRemark(f"{_RULE} The ledger has no such failure in these lots.", False)
    named = ", ".join(visible(lot, 80) for lot in lots[:_MOST_NAMED])
    if len(lots) > _MOST_NAMED:
        named += f" and {len(lots) - _MOST_NAMED:,} more"
    failures = plural(sum(excluded[lot] for lot in lots), "excluded failure")
    return LedgerRemark(
        f"{_RULE} The ledger has {failures}, in {named}. To leave one out, fit a copy of the log in which its unit is "
        "withdrawn.",
        True,
    )


def _excluded_by_lot(config: Config) -> dict[str, int]:
    from ..ledger.opening import reading
    from ..ledger.tables import LOTS, escaped, unescaped

    keys = config.keys.ledger
    with reading(str(ledger_url(keys.url, keys.url_env, config.path))) as store, store.damage():
        reviewed = store.lots_where(LOTS.c.feed == escaped(keys.feed or ""), LOTS.c.note.contains('"exclude"'))
        counts = {unescaped(lot.name): len(exclusions_in(json.loads(str(lot.note)))) for lot in reviewed}
    return {lot: count for lot, count in counts.items() if count}
