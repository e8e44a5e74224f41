"""Find the ledger that has the last word on a report's lots. A folder that was copied has a ledger of its own."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ...base import database_urls
from ...base.database import Database, ledger_url
from ...base.errors import LotgateError
from ...config.toml_file import read_toml
from ..stored import StoredReport
from . import later

_USUAL_CONFIG = Path("lotgate.toml")


def find(report: StoredReport, named: str | None, tell: Callable[[str], None]) -> list[str]:
    """Return the ledger that the user named; or else the report's own, and any other that is named around it."""
    if named:
        return [named]
    places = [_own_place(report)] if later.has_ledger(report) else []
    others = list(_beside(report))
    for config in _configs(report):
        try:
            keys = _ledger_keys(config)
            if place := ledger_url(keys.get("url"), keys.get("url_env"), config):
                others.append(place)
        except LotgateError as error:
            if not places:
                raise LotgateError(f"{config} may name one: {error}") from None
            tell(f"Did not ask the ledger that {config} may name: {error}")
    for place in others:
        if not _is_missing(place) and not any(_is_same(place, earlier) for earlier in places):
            places.append(place)
    return places


def is_expected(report: StoredReport) -> bool:
    """Return whether the report or a config says that there is a ledger."""
    return later.has_ledger(report) or any(_readable_keys(config) for config in _configs(report))


def feed_of(report: StoredReport) -> str | None:
    """Return the report's feed. For one from before the ledger, that is its config's now; or None, for any feed."""
    if later.has_ledger(report):
        return str(report.record["config"].get("ledger", {}).get("feed", ""))
    keys = next(filter(None, map(_readable_keys, _own_configs(report))), None)
    return keys.get("feed", "") if keys else None


def _own_place(report: StoredReport) -> str:
    snapshot, url_env = report.snapshot, report.record["config"].get("ledger", {}).get("url_env", "")
    if place := (snapshot and snapshot.location) or os.environ.get(url_env):
        return place
    raise LotgateError("its URL needs a password." if snapshot else "this report was made without it.")


def _beside(report: StoredReport) -> Iterator[str]:
    """Yield where the ledger is if it has moved together with the report and its config or its first log."""
    location = report.snapshot and report.snapshot.location
    if not (location and database_urls.is_path(location)):
        return
    for entry in (report.record["config_file"], *report.record["inputs"][:1]):
        if entry and entry.get("relative"):
            with suppress(ValueError):  # Another drive has no relative path.
                way = os.path.relpath(location, Path(entry["location"]).parent)
                yield os.path.normpath((report.folder.resolve() / entry["relative"]).parent / way)


def _own_configs(report: StoredReport) -> list[Path]:
    entry = report.record["config_file"] or {}
    paths = [report.folder.resolve() / entry["relative"]] if entry.get("relative") else []
    if entry.get("location"):
        paths.append(Path(entry["location"]))
    return [path.resolve() for path in paths if _is_file(path)]


def _configs(report: StoredReport) -> list[Path]:
    usual = [_USUAL_CONFIG.resolve()] if _is_file(_USUAL_CONFIG) else []
    return list(dict.fromkeys([*_own_configs(report), *usual]))


def _ledger_keys(config: Path) -> dict[str, str]:
    table = read_toml(config)[0].get("ledger")
    return {key: value for key, value in table.items() if isinstance(value, str)} if isinstance(table, dict) else {}


def _readable_keys(config: Path) -> dict[str, str]:
    with suppress(LotgateError):
        return _ledger_keys(config)
    return {}


def _is_file(path: Path) -> bool:
    with suppress(OSError):  # A report from another machine may name a folder that is closed to this user.
        return path.is_file()
    return False


def _is_missing(place: str) -> bool:
    file = Database(place, "the ledger").file
    return file is not None and not _is_file(file)


def _is_same(place: str, other: str) -> bool:
    file, other_file = (Database(each, "the ledger").file for each in (place, other))
    return file.resolve() == other_file.resolve() if file and other_file else place == other
