"""`lotgate status`, `history` and `review`. They load no table library, so that they answer at once."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from ..base.errors import LotgateError
from ..base.text import parse_moment, plural, visible
from . import options
from .terminal import print_json, say, table, verbatim

_MOST_LOTS = 60
_ORDER = ("hold", "testing", "release", "waived", "retested", "scrapped")
_USUAL_CONFIG = Path("lotgate.toml")


def place_of(ledger: str | None, config: Path | None) -> str:
    from ..base.database import named_url
    from ..config.toml_file import read_toml

    if not ledger and (config or _USUAL_CONFIG.is_file()):
        try:
            keys = read_toml(config or _USUAL_CONFIG)[0].get("ledger")
        except LotgateError as error:
            raise LotgateError(f"{config or _USUAL_CONFIG}: {error}") from None
        url, url_env = (
            keys.get(key) if isinstance(keys, dict) and isinstance(keys.get(key), str) else None
            for key in ("url", "url_env")
        )
        ledger = named_url(url, url_env, "[ledger]", config)
    if not ledger:
        raise LotgateError("no ledger is named. Give --ledger PATH_OR_URL, or --config with a [ledger] table.")
    return ledger


def status(
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    after: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=2**62, help="Only the lots whose disposition changed after change N."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show each lot's disposition."""
    from ..ledger.store import opened

    with opened(place_of(ledger, config)) as store:
        rows = store.lots("lot", "verdict", "disposition", "since", "change")
        noted = {lot: known.state for lot, known in store.states().items()}
    last = max((row[4] for row in rows), default=0)
    if after is not None and after > last:
        raise LotgateError(
            f"the ledger's last change is {last}, so --after {after} would miss the next ones. Check that "
            f"this is the right ledger."
        )
    lots = [
        {"lot": lot, "verdict": verdict, "disposition": word, "since": since, "change": change}
        for lot, verdict, word, since, change in sorted(map(tuple, rows))
        if change > (after or 0)
    ]
    for lot in [lot for lot in lots if lot["lot"] in noted]:
        state = noted[lot["lot"]]
        lot |= {"why": state.why} if state.why else {}
        lot |= (
            {"excluded": len(state.excluded), "verdict_as_logged": state.verdict_as_logged or state.verdict}
            if state.excluded
            else {}
        )
        lot |= {
            "reviews": [
                {key: one[key] for key in ("action", "by", "reason", "time")}
                for one in (state.listed, *state.reviews)
                if one
            ]
        }
    if as_json:
        verbatim(json.dumps({"last_change": last, "lots": lots}))
        return
    counts = Counter(lot["disposition"] for lot in lots)
    say((f"{plural(len(lots), 'lot')}:", "bold"), *(f"  {counts[word]:,} {word}" for word in _ORDER if counts[word]))
    # Open lots are never cut off.
    lots = sorted(
        sorted(lots, key=lambda lot: lot["since"], reverse=True), key=lambda lot: _ORDER.index(lot["disposition"])
    )
    shown = lots[: counts["hold"] + counts["testing"] + _MOST_LOTS]
    if shown:
        table(
            ["lot", "disposition", "verdict", "since", "note"],
            ([lot["lot"], lot["disposition"], lot["verdict"], lot["since"][:10], _remark(lot)] for lot in shown),
            5,
            160,
        )
    if len(lots) > len(shown):
        say(f"--json lists the other {len(lots) - len(shown):,}, which are released or closed.")
    say(f"The last change is number {last}.")


def _remark(lot: dict[str, Any]) -> str:
    words = [f"{lot['excluded']} excluded; {lot['verdict_as_logged']} as logged."] if "excluded" in lot else []
    words += [
        f"{one['action']} by {one['by'] or 'the lots file'}: {one['reason'] or 'no reason given'}"
        for one in lot.get("reviews", [])[-1:]
    ]
    return " ".join([lot.get("why", ""), *words]).strip()


def history(
    name: options.Lot, ledger: options.Ledger = None, config: options.LedgerConfig = None, as_json: options.Json = False
) -> None:
    """Show all that happened to a lot, in order."""
    from ..ledger import telling
    from ..ledger.reviews import find
    from ..ledger.store import opened

    with opened(place_of(ledger, config)) as store:
        lot, _ = find(store, name)
        entries, attempts = telling.entries_of(store, lot), telling.attempts_of(store, lot)
    if as_json:
        print_json({"lot": lot, "entries": entries, "attempts": attempts})
        return
    say((f"Lot {lot}", "bold"))
    for sentence in attempts:
        say(sentence)
    for entry in entries:
        say((f"{entry['as_of'][:16].replace('T', ' ')}  #{entry['number']}  ", "bold"), entry["words"])


def review(
    name: options.Lot,
    action: Annotated[str, typer.Argument(metavar="ACTION", help="One of those above.", show_default=False)],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who decided.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    new_lot: Annotated[
        str | None, typer.Option("--as", metavar="NEW_LOT", help="For retest: the new test's lot.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="SERIAL", help="For exclude: the unit that failed.")] = None,
    time: Annotated[float | None, typer.Option(metavar="T", help="For exclude: the time of the failure.")] = None,
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    as_of: options.AsOf = None,
) -> None:
    """Record a person's decision on a lot.

    \b
    scrap    The lot is closed, and does not ship.
    waive    It ships without an accept. A further failure puts it back on hold.
    retest   It is closed, and tested again as NEW_LOT.
    exclude  One failure was not the product's, and counts as a withdrawal.
    amend    The log's changed past is the right one.
    clear    Its present doubts are answered.
    replan   It moves to the plan that the config now gives it.
    undo     Its last review is reversed.
    """
    from ..ledger.reviews import Request, record
    from ..ledger.state import CLOSING
    from ..ledger.store import opened

    request, moment = Request(name, action.lower(), by, reason, new_lot, unit, time), parse_moment(as_of)
    request.check()
    with opened(place_of(ledger, config)) as store:
        lot, state, is_new = record(store, request, moment)
    opening = f"Recorded {request.action} for lot {visible(lot, 80)}." if is_new else "That is on record already."
    say(
        opening,
        f" Its disposition is {state.disposition}."
        if request.action in (*CLOSING, "undo")
        else " It takes effect at the next audit.",
    )
