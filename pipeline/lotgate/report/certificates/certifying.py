"""Bring a folder of certificates into line with a report and its ledger.

Certificates that no longer hold are taken away first, so that a run which then stops leaves none of them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...base import report_files
from ...base.errors import LotgateError
from ...base.lot_names import fold_name
from ...base.text import plural
from .. import signatures
from ..model import place_of_lot
from ..stored import StoredReport
from . import later, shelf
from .check import NONSENSE
from .issue import Issuer, file_names
from .known import Knowledge, LotKey
from .shelf import Page

_MOST_NAMED = 5


@dataclass(frozen=True)
class Request:
    folder: Path
    names: Sequence[str] = ()
    """With none, every accepted lot."""
    key: Path | None = None
    ledger: str | None = None
    skips_ledger: bool = False


@dataclass(frozen=True)
class Progress:
    """How a run tells the user what it does."""

    tell: Callable[[str], None] = lambda _: None
    counting: Callable[[int], AbstractContextManager[Callable[[], None]]] = lambda _: nullcontext(lambda: None)


@dataclass
class Written:
    certificates: list[Path] = field(default_factory=list)
    records: list[Path] = field(default_factory=list)
    replacements: list[str] = field(default_factory=list)
    """A sentence on each page that took the place of a withdrawn certificate."""


def certify(report: StoredReport, request: Request, progress: Progress) -> Written:
    later.check_report(report)
    lots, verdicts = (report.decisions[name].to_pylist() for name in ("lot", "verdict"))
    accepted = [place for place, verdict in enumerate(verdicts) if verdict == "accept"]
    with shelf.holding(request.folder):
        pages, unreadable = shelf.read_pages(request.folder.iterdir())
        names = request.names or [lots[place] for place in accepted]
        issuer = Issuer(report, _knowledge(report, request, names, pages))
        place_of = _places(report, lots, pages)
        withdrawn = _withdraw(issuer, pages, place_of, unreadable, progress)

        _check_request(report, request)
        named = [
            place_of_lot(report.decisions["lot"], name, report.merges_lots, report.folder) for name in request.names
        ]
        replaced = sorted({place_of[page.path] for page in withdrawn if page.path in place_of})
        places = list(dict.fromkeys([*(named or accepted), *_up_to_date(issuer, replaced)]))
        files = list(file_names(lots).values())
        _check_up_to_date(issuer, places, pages, place_of)
        written = _write(issuer, {place: files[place] for place in places}, request, progress)
    records = set(written.records)
    for place in sorted(set(replaced) & set(places)):
        path = request.folder / files[place]
        what = "its record" if path in records else "a new certificate"
        written.replacements.append(f"The certificate of lot {lots[place]} is replaced by {what}, {path}.")
    return written


def write_one(report: StoredReport, lot: str, path: Path) -> bool:
    """Write one lot's page, and leave the other files beside it alone. Return whether it is a certificate."""
    later.check_report(report)
    place = place_of_lot(report.decisions["lot"], lot, report.merges_lots, report.folder)
    request = Request(path.parent)
    with shelf.holding(path.parent):
        issuer = Issuer(report, _knowledge(report, request, [lot], []))
        pages, _ = shelf.read_pages([path])
        _check_up_to_date(issuer, [place], pages, {page.path: place for page in pages if page.key.name == lot})
        return bool(_write(issuer, {place: path.name}, request, Progress()).certificates)


def _check_request(report: StoredReport, request: Request) -> None:
    if request.key:
        signatures.check_key(request.key)
    if "span_time" not in report.columns(report_files.EVIDENCE):
        raise LotgateError(
            f"{report.folder} is from an early release, and kept too little for a customer to check. Audit again; or "
            "use `lotgate explain --html`."
        )


def _knowledge(report: StoredReport, request: Request, names: Sequence[str], pages: list[Page]) -> Knowledge | None:
    if request.skips_ledger or not (request.ledger or later.has_ledger(report)):
        return None
    feed = later.feed_of(report)
    lots = [*(LotKey(name, feed) for name in names), *(page.key for page in pages if page.is_certificate)]
    return later.ask_ledger(report, lots, request.ledger)


def _places(report: StoredReport, lots: list[str], pages: list[Page]) -> dict[Path, int]:
    """Return for each page whose lot is in the report that lot's place."""
    spelling: Callable[[str], str] = fold_name if report.merges_lots else str
    place_of = {spelling(lot): place for place, lot in enumerate(lots)} if pages else {}
    in_feed = [page for page in pages if page.key.feed in (None, later.feed_of(report))]
    return {page.path: place_of[spelling(page.key.name)] for page in in_feed if spelling(page.key.name) in place_of}


def _withdraw(
    issuer: Issuer, pages: list[Page], place_of: dict[Path, int], unreadable: list[Path], progress: Progress
) -> list[Page]:
    """Remove each certificate that no longer holds, and tell of those that could not be checked."""
    certificates = [page for page in pages if page.is_certificate]
    places = sorted({place_of[page.path] for page in certificates if page.path in place_of})
    in_report = dict(zip(places, issuer.lots(np.array(places, int)), strict=True))
    withdrawn, unchecked = [], list(unreadable)
    for page in certificates:
        try:
            is_known, why = issuer.objection_to(page, in_report.get(place_of.get(page.path, -1)))
        except NONSENSE:
            is_known, why = False, None
        if not is_known:
            unchecked.append(page.path)
        elif why and shelf.is_as_written(page):
            shelf.remove(page)
            withdrawn.append(page)
            progress.tell(f"Withdrew {page.path}: lot {page.key.name} {why}. Tell anyone who has a copy.")
        elif why:
            progress.tell(
                f"Do not send {page.path}: lot {page.key.name} {why}. Somebody has edited or linked that file, so it "
                "was not removed."
            )
    if unchecked:
        progress.tell(
            f"Left unchecked in the folder: {plural(len(unchecked), 'earlier certificate')}, such as "
            f"{unchecked[0].name}. This run has no later word on the lot, or cannot read the file."
        )
    return withdrawn


def _up_to_date(issuer: Issuer, places: list[int]) -> list[int]:
    lots = issuer.lots(np.array(places, int))
    return [place for place, lot in zip(places, lots, strict=True) if not issuer.news_for(lot)]


def _check_up_to_date(issuer: Issuer, places: list[int], pages: list[Page], place_of: dict[Path, int]) -> None:
    """Refuse a report that is behind the ledger or, where none is asked, behind the pages in the folder."""
    newer = {place_of[page.path]: page for page in pages if page.path in place_of and issuer.is_behind(page)}
    news = []
    for place, lot in zip(places, issuer.lots(np.array(places, int)), strict=True):
        if why := issuer.news_for(lot):
            news.append(f"lot {lot['lot']} {why}")
        elif place in newer and issuer.would_hide(lot, newer[place]):
            news.append(f"{newer[place].path} has later facts on lot {lot['lot']}")
    if news:
        more = f"; and {len(news) - _MOST_NAMED:,} more" if len(news) > _MOST_NAMED else ""
        raise LotgateError(
            f"{issuer.report.folder} is out of date: {'; '.join(news[:_MOST_NAMED])}{more}. Nothing was written. "
            "Audit again, and certify the new report."
        )


def _write(issuer: Issuer, names: dict[int, str], request: Request, progress: Progress) -> Written:
    """`names` has a file's name for each lot's place."""
    shelf.check_places((request.folder / name for name in names.values()), is_signed=request.key is not None)
    written = Written()

    def pages(advance: Callable[[], None]) -> Iterator[tuple[str, str]]:
        for lot, name in zip(issuer.lots(np.array(list(names), int)), names.values(), strict=True):
            page, is_certificate = issuer.page(lot)
            (written.certificates if is_certificate else written.records).append(request.folder / name)
            advance()
            yield name, page

    with progress.counting(len(names)) as advance:
        shelf.put(pages(advance), request.folder, request.key)
    return written
