"""What stops a run before it writes: a report, a ledger or a folder that does not agree with the others."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...base.errors import LotgateError
from .issue import Issuer
from .shelf import Page

_MOST_NAMED = 5


def _first_few(items: list[str]) -> str:
    more = f"; and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
    return f"{'; '.join(items[:_MOST_NAMED])}{more}"


def check_ledger_is_latest(issuer: Issuer, pages: list[Page]) -> None:
    if ahead := [str(page.path) for page in pages if issuer.is_ahead_of_ledger(page)]:
        raise LotgateError(
            f"the ledger that was asked lacks entries that these pages have seen: {_first_few(ahead)}. It may be a "
            "backup or an old copy, and a lot that it releases may have been scrapped since. Nothing was written, and "
            "those pages were not checked. Name the right ledger with `lotgate certify --ledger`. If that one is lost, "
            "enter its last reviews again, and certify into a new folder."
        )


def check_no_namesakes(issuer: Issuer, pages: list[Page], targets: Collection[Path], in_report: set[Path]) -> None:
    """Refuse to write over another feed's or ledger's page, or to leave one that could be taken for this lot's."""
    clashes = []
    for page in pages:
        if issuer.is_of_other_ledger(page) and (page.path in targets or page.path in in_report):
            clashes.append(f"{page.path} is of lot {page.key.name} in another ledger")
        elif issuer.is_of_other_feed(page) and page.path in targets:
            feed = f"the feed {page.key.feed}" if page.key.feed else "the feed with no name"
            clashes.append(f"{page.path} is of lot {page.key.name} in {feed}")
    if clashes:
        raise LotgateError(
            f"{issuer.report.folder} shares lot names with pages that are not its own: {_first_few(clashes)}. Nothing "
            "was written. Give each feed and ledger its own --out folder, or move those pages away."
        )


def check_up_to_date(issuer: Issuer, places: list[int], pages: list[Page], place_of: dict[Path, int]) -> None:
    """Refuse a report that is behind the ledger, or behind the pages in the folder."""
    newer = {place_of[page.path]: page for page in pages if page.path in place_of and issuer.is_behind(page)}
    news = []
    for place, lot in zip(places, issuer.lots(np.array(places, int)), strict=True):
        if why := issuer.news_for(lot):
            news.append(f"lot {lot['lot']} {why}")
        elif place in newer and issuer.would_hide(lot, newer[place]):
            news.append(f"{newer[place].path} has later facts on lot {lot['lot']}")
    if news:
        raise LotgateError(
            f"{issuer.report.folder} is out of date: {_first_few(news)}. Nothing was written. "
            "Audit again, and certify the new report."
        )
