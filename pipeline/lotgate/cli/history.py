"""`lotgate history`, of one lot or of the whole ledger."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..base.period import Period
from . import options
from .csv_output import check_one_format, print_csv
from .terminal import print_json, say, verbatim

if TYPE_CHECKING:
    from ..ledger.journal import Event, Filter
    from ..ledger.naming import Named

_MOST_EVENTS = 200
_COLUMNS = ("number", "as_of", "time", "action", "lot", "feed", "by", "user", "reason", "words")


def history(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[LOT]", help="A lot. Leave it out for the whole ledger.", show_default=False),
    ] = None,
    actions: Annotated[
        list[str] | None,
        typer.Option("--action", metavar="ACTION", help="Only a review such as waive, or plan, or audit. Repeatable."),
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Only what this person decided or approved.")] = None,
    first: options.From = None,
    last: options.To = None,
    ledger: options.Ledger = None,
    config: options.LedgerConfig = None,
    feed: options.Feed = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
) -> None:
    """Show all that happened to a lot. With no lot, show every review, change of disposition and change of plan."""
    from ..ledger.journal import Filter
    from ..ledger.naming import named_by

    check_one_format(as_json, as_csv)
    named = named_by(ledger, config, feed)
    wanted = Filter(tuple(map(str.lower, actions or ())), by, Period.of(first, last), named.feed)
    wanted.check()
    if name is None:
        _of_the_ledger(named, wanted, as_json, as_csv)
    else:
        _of_a_lot(name, named, wanted, as_json, as_csv)


def _of_a_lot(name: str, named: Named, wanted: Filter, as_json: bool, as_csv: bool) -> None:
    from ..ledger import telling
    from ..ledger.naming import opened
    from ..ledger.requests import find

    with opened(named) as store:
        lot = find(store, name, named.feed)
        entries, attempts = telling.entries_of(store, lot), telling.attempts_of(store, lot)
    entries = list(filter(wanted.takes, entries))
    if as_json:
        print_json({"lot": lot.name, "entries": entries, "attempts": attempts, "feed": lot.feed or None})
    elif as_csv:
        _print_csv([entry | {"lot": lot.name, "feed": lot.feed} for entry in entries])
    else:
        say((f"Lot {lot.name}, of the feed {lot.feed}" if lot.feed else f"Lot {lot.name}", "bold"))
        for sentence in attempts:
            say(sentence)
        for entry in entries:
            _show(entry, "")


def _of_the_ledger(named: Named, wanted: Filter, as_json: bool, as_csv: bool) -> None:
    from ..ledger import journal
    from ..ledger.naming import opened

    with opened(named) as store:
        events = journal.events(store, wanted)
        if not events:
            journal.check_could_match(store, wanted)
    if as_json:
        verbatim(json.dumps({"entries": events}))
    elif as_csv:
        _print_csv(events)
    elif not events:
        say(f"The ledger has no such entry {wanted.period.words}.")
    else:
        if len(events) > _MOST_EVENTS:
            say(f"These are the last {_MOST_EVENTS} of {len(events):,} entries. --csv and --json list them all.")
        for event in events[-_MOST_EVENTS:]:
            _show(event, _subject(event))


def _subject(event: Event) -> str:
    if event["lot"] is None:
        return f"Feed {event['feed']}. " if event["feed"] else ""
    return f"Lot {event['lot']}, of the feed {event['feed']}. " if event["feed"] else f"Lot {event['lot']}. "


def _show(entry: dict[str, Any], subject: str) -> None:
    dated, recorded = (entry[key][:16].replace("T", " ") for key in ("as_of", "time"))
    true_time = "" if dated == recorded else f" (Recorded {recorded}.)"
    say((f"{dated}  #{entry['number']}  {subject}", "bold"), entry["words"] + true_time)


def _print_csv(entries: list[dict[str, Any]]) -> None:
    rows = ([*(entry[name] for name in _COLUMNS), entry["new"].get("disposition")] for entry in entries)
    print_csv([*_COLUMNS, "disposition"], rows)
