"""Bring a folder of certificates into line with a report and its ledger.

Certificates that no longer hold are taken away first, so that a run which then stops leaves none of them.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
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
from . import later, ledgers, refusals, shelf
from .check import NONSENSE
from .issue import Issuer, file_names
from .known import Knowledge, LotKey
from .shelf import Page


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
    kept: list[Path] = field(default_factory=list)
    """Signed pages that a run with no key had no cause to write again."""


def certify(report_folder: Path, request: Request, progress: Progress) -> Written:
    with ExitStack() as stack:
        with _before_checking(request.folder):
            report = StoredReport(report_folder)
            later.check_unedited(report)
            lots, verdicts = (report.decisions[name].to_pylist() for name in ("lot", "verdict"))
            accepted = [place for place, verdict in enumerate(verdicts) if verdict == "accept"]
            stack.enter_context(shelf.holding(request.folder))
            pages, unreadable = shelf.read_pages(request.folder.iterdir())
            names = request.names or [lots[place] for place in accepted]
            issuer = Issuer(report, _knowledge(report, request, names, pages, progress))
        # A dry run may be of a trial log, so only the ledger's word withdraws anything.
        place_of = {} if later.is_dry_run(report) else _places(issuer, lots, pages)
        withdrawn = _withdraw(issuer, pages, place_of, unreadable, progress)

        later.check_not_dry_run(report)
        refusals.check_ledger_is_latest(issuer, pages)
        _check_request(report, request)
        named = [
            place_of_lot(report.decisions["lot"], name, report.merges_lots, report.folder) for name in request.names
        ]
        replaced = sorted({place_of[page.path] for page in withdrawn if page.path in place_of})
        places = list(dict.fromkeys([*(named or accepted), *_up_to_date(issuer, replaced)]))
        files = list(file_names(lots).values())
        targets = {request.folder / files[place] for place in places}
        standing = [page for page in pages if page.path.exists()]
        refusals.check_no_namesakes(issuer, standing, targets, set(place_of))
        refusals.check_up_to_date(issuer, places, pages, place_of)
        written = _write(issuer, {place: files[place] for place in places}, request, progress)
    records = set(written.records)
    for place in sorted(set(replaced) & set(places)):
        path = request.folder / files[place]
        what = "its record" if path in records else "a new certificate"
        written.replacements.append(f"The certificate of lot {lots[place]} is replaced by {what}, {path}.")
    return written


def write_one(report: StoredReport, lot: str, path: Path, tell: Callable[[str], None]) -> bool:
    """Write one lot's page, and leave the other files beside it alone. Return whether it is a certificate."""
    later.check_unedited(report)
    later.check_not_dry_run(report)
    place = place_of_lot(report.decisions["lot"], lot, report.merges_lots, report.folder)
    request, progress = Request(path.parent), Progress(tell)
    with shelf.holding(path.parent):
        pages, _ = shelf.read_pages([path])
        issuer = Issuer(report, _knowledge(report, request, [lot], pages, progress))
        refusals.check_ledger_is_latest(issuer, pages)
        refusals.check_up_to_date(issuer, [place], pages, {page.path: place for page in pages if page.key.name == lot})
        return bool(_write(issuer, {place: path.name}, request, progress).certificates)


@contextmanager
def _before_checking(folder: Path) -> Iterator[None]:
    """Add to a refusal that the folder's certificates went unchecked, if it has any."""
    try:
        yield
    except LotgateError as error:
        pages: list[Page] = []
        with suppress(OSError):
            pages, _ = shelf.read_pages(folder.iterdir())
        if not (count := sum(page.is_certificate for page in pages)):
            raise
        raise LotgateError(
            f"{error} The folder {folder} went unchecked. It has {plural(count, 'certificate')} that may no longer "
            "hold, so send none until a run succeeds."
        ) from None


def _check_request(report: StoredReport, request: Request) -> None:
    if request.key:
        signatures.check_key(request.key)
    if "span_time" not in report.columns(report_files.EVIDENCE):
        raise LotgateError(
            f"{report.folder} is from an early release, and kept too little for a customer to check. Audit again; or "
            "use `lotgate explain --html`."
        )


def _knowledge(
    report: StoredReport, request: Request, names: Sequence[str], pages: list[Page], progress: Progress
) -> Knowledge | None:
    """Return what the ledger now knows of these lots and pages, and say which ledger that is."""
    try:
        places = [] if request.skips_ledger else ledgers.find(report, request.ledger, progress.tell)
        if not places:
            progress.tell("No ledger was asked, so a hold or a scrap since the audit would not show.")
            return None
        from . import asking  # It loads the database library.

        anchor = later.anchor_of(report)
        place = asking.latest_copy(places, anchor, later.has_ledger(report))
        lots = [*(LotKey(name, None) for name in names), *(page.key for page in pages)]
        marks = {page.ledger for page in pages if page.ledger}
        knowledge = asking.read_knowledge(place, anchor, lots, marks, report.merges_lots)
    except LotgateError as error:
        raise LotgateError(
            f"the ledger must be asked about later reviews, and {error} Nothing was written. Name the ledger with "
            "`lotgate certify --ledger`; or give --no-ledger, which the page will state."
        ) from None
    progress.tell(f"Asked the ledger {knowledge.name}, up to its entry {knowledge.mark.number:,}.")
    return knowledge


def _places(issuer: Issuer, lots: list[str], pages: list[Page]) -> dict[Path, int]:
    """Return for each page whose lot is in the report that lot's place."""
    spelling: Callable[[str], str] = fold_name if issuer.report.merges_lots else str
    place_of = {spelling(lot): place for place, lot in enumerate(lots)} if pages else {}
    in_feed = [page for page in pages if not issuer.is_of_other_feed(page)]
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


def _write(issuer: Issuer, names: dict[int, str], request: Request, progress: Progress) -> Written:
    """`names` has a file's name for each lot's place."""
    shelf.check_places((request.folder / name for name in names.values()), will_sign=request.key is not None)
    written = Written()
    losing_signature: list[Path] = []

    def pages(advance: Callable[[], None]) -> Iterator[tuple[str, str]]:
        for lot, name in zip(issuer.lots(np.array(list(names), int)), names.values(), strict=True):
            page, is_certificate = issuer.page(lot)
            path = request.folder / name
            (written.certificates if is_certificate else written.records).append(path)
            advance()
            if request.key is None and shelf.is_signed(path):
                if shelf.says_the_same(path, page):
                    written.kept.append(path)
                    continue
                losing_signature.append(path)
            yield name, page

    with progress.counting(len(names)) as advance:
        shelf.put(pages(advance), request.folder, request.key)
    if losing_signature:
        progress.tell(
            f"Removed {plural(len(losing_signature), 'signature')}, such as that of {losing_signature[0]}, since the "
            "page has changed. To sign the new pages, run `lotgate certify` again with --key."
        )
    return written
