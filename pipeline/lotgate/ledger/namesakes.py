"""Adding or mistyping `feed` in a config makes all its lots look new. Those that were stopped must not ship by that."""

from ..base.errors import LotgateError
from ..base.lot_names import fold_name
from .facts import Sighting
from .lot_file import read_lots
from .store import Store
from .tables import escaped, unescaped


def check_spelling(store: Store, feed: str) -> None:
    for other in {unescaped(run.feed) for run in store.runs()} - {feed}:
        if fold_name(other) == fold_name(feed):
            raise LotgateError(
                f"the config's feed is {feed!r}, and the ledger has it as {other!r}. Correct the config."
            )


def earlier_feed(store: Store, feed: str, config_file: str | None) -> str | None:
    """Return the other feed under which this config file ran last, if it did."""
    runs = [run for run in store.runs() if config_file and run.config == config_file]
    return unescaped(runs[-1].feed) if runs and runs[-1].feed != escaped(feed) else None


class Namesakes:
    """The lots of the other feeds that this config file has had."""

    def __init__(self, store: Store, feed: str, config_file: str | None) -> None:
        self._store = store
        runs = [run for run in store.runs() if config_file and run.feed != escaped(feed)]
        # Version 1 kept no runs. Until its config has run again, any config may be that one.
        is_unclaimed = not any(run.time and not run.feed for run in runs)
        feeds = {run.feed for run in runs if run.config == config_file or (is_unclaimed and not run.time)}
        self._stopped = {
            fold_name(unescaped(row.name)): row
            for other in sorted(feeds)
            for row in store.lots(unescaped(other))
            if row.disposition in ("hold", "scrapped", "retested")
        }

    def feed_of(self, name: str, sighting: Sighting | None) -> str | None:
        """Return the feed that has a stopped lot of this name, unless its units show that it is another lot."""
        row = self._stopped.get(fold_name(name)) if self._stopped else None
        if row is None or sighting is None:
            return None
        known = read_lots(self._store, [row.lot])[row.lot].standing.unit_names
        if known and sighting.unit_names and known.isdisjoint(map(fold_name, sighting.unit_names)):
            return None
        return unescaped(row.feed)
