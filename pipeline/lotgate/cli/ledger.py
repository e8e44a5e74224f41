"""`lotgate status` and `review`. They load no table library, so that they answer at once."""

import json
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.errors import LotgateError
from ..base.period import end_of
from ..base.text import parse_moment, plural, visible
from . import options
from .csv_output import check_one_format, print_csv
from .terminal import say, table, verbatim

if TYPE_CHECKING:
    from ..ledger.status import Status

_MOST_LOTS = 60
_COLUMNS = ("lot", "feed", "disposition", "verdict", "since", "change")
_ORDER = ("hold", "testing", "release", "waived", "retested", "scrapped", "void")


def status(
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    after: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=2**62, help="Only the lots whose disposition changed after change N."),
    ] = None,
    feed: options.Feed = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="What was known at the end of this day, or at this time.")
    ] = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
) -> None:
    """Show each lot's disposition."""
    from ..ledger.naming import named_by, opened
    from ..ledger.status import status_of
    from ..ledger.status_then import status_then

    check_one_format(as_json, as_csv)
    if as_of is not None and after is not None:
        raise LotgateError("--after is for following the present, and --as-of for the past. Give one of them.")
    moment = None if as_of is None else end_of(as_of)
    named = named_by(ledger, config, feed)
    with opened(named) as store:
        present = status_then(store, named.feed, moment) if moment else status_of(store, named.feed, after)
    if as_json:
        verbatim(json.dumps({"last_change": present.last_change, "lots": present.lots}))
    elif as_csv:
        print_csv([*_COLUMNS, "note"], ([*(lot[name] for name in _COLUMNS), _remark(lot)] for lot in present.lots))
    else:
        if moment:
            say(f"As it was known on {moment[:16].replace('T', ' at ')} UTC. This is no ground for shipping now.")
        _show(present)


def _show(present: "Status") -> None:
    counts = Counter(lot["disposition"] for lot in present.lots)
    tallies = (f"  {counts[word]:,} {word}" for word in _ORDER if counts[word])
    say((f"{plural(len(present.lots), 'lot')}:", "bold"), *tallies)
    lots = sorted(present.lots, key=lambda lot: lot["since"], reverse=True)
    lots.sort(key=lambda lot: (_ORDER.index(lot["disposition"]), not lot.get("may_have_shipped")))
    shown = lots[: counts["hold"] + counts["testing"] + _MOST_LOTS]  # Open lots are never cut off.
    if shown:
        names = ["lot", "feed"] if any(lot["feed"] for lot in lots) else ["lot"]
        names += ["disposition", "verdict"]
        rows = ([*(lot[name] or "–" for name in names), lot["since"][:10], _remark(lot)] for lot in shown)
        table([*names, "since", "note"], rows, left=len(names) + 2, widest=240)
    if len(lots) > len(shown):
        say(f"--json lists the other {len(lots) - len(shown):,}, which are released or closed.")
    say(f"The last change is number {present.last_change}.")


def _remark(lot: dict[str, Any]) -> str:
    sentences = [lot["why"]] if "why" in lot else []
    if "inspection" in lot:
        sentences.append(f"{lot['inspection'].capitalize()} test.")
    if "excluded" in lot:
        sentences.append(f"{lot['excluded']} excluded; {lot['verdict_as_logged']} as logged.")
    for review in lot.get("reviews", [])[-1:]:
        action = "rename" if review["action"] == "merge" else review["action"]  # As the right name keeps it.
        sentences.append(f"{action} by {review['by'] or 'the lots file'}: {review['reason'] or 'no reason given'}")
    return " ".join(sentences)


def review(
    name: options.Lot,
    action: Annotated[str, typer.Argument(metavar="ACTION", help="One of those above.", show_default=False)],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who decided.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    other_lot: Annotated[
        str | None, typer.Option("--as", metavar="NEW_LOT", help="For retest and rename: the other lot.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="SERIAL", help="For exclude: the unit that failed.")] = None,
    time: Annotated[float | None, typer.Option(metavar="T", help="For exclude: the time of the failure.")] = None,
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    feed: options.Feed = None,
    as_of: options.AsOf = None,
) -> None:
    """Record a person's decision on a lot.

    \b
    scrap    The lot is closed, and does not ship.
    waive    It ships without an accept. Any other failure puts it back on hold.
    retest   It is closed, and tested again as NEW_LOT.
    hold     It does not ship until this is undone, or the lot is closed.
    exclude  One failure was not the product's, and counts as a withdrawal.
    amend    The log's changed past is the right one.
    clear    Its present doubts are answered.
    replan   It moves to the plan that the config now gives it.
    rename   Its name was mistyped. All its facts go to NEW_LOT.
    void     There never was such a lot.
    new      The name now means another lot.
    undo     Its last review is as if never made.
    """
    from ..ledger.naming import named_by, opened
    from ..ledger.requests import Request
    from ..ledger.reviews import record

    named, moment = named_by(ledger, config, feed), parse_moment(as_of)
    request = Request(name, action.lower(), by, reason, other_lot, unit, time, named.feed)
    request.check()
    with opened(named, to_write=True) as store:
        receipt = record(store, request, moment)
    if receipt.is_new:
        say(f"Recorded {request.action} for lot {visible(receipt.lot, 80)}.")
    else:
        say("That is on record already, so nothing was changed. A further review needs a reason of its own.")
    if receipt.remark:
        say(f"It accepts this: {receipt.remark}" if request.action == "amend" else receipt.remark)
    say(f"Its disposition is {receipt.outcome.disposition}. {receipt.outcome.why or ''}".strip())
    if receipt.needs_audit and receipt.outcome.disposition in ("testing", "release"):
        say("The review takes effect at the next audit.")
