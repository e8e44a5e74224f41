"""Doubts that a file raises: by its own rows, by its place among the others, or by not being read at all."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..columns.status_words import CENSORING, FAILURE
from ..files.account import Account
from ..findings import Caution
from ..findings.doubt import Answer, Doubt
from ..input_keys import InputKeys
from ..layouts.layout import Terms
from ..layouts.records import Records
from ..stats.segments import sort_into_runs
from ..text import toml
from .files import FileDoubt, Files

_OTHER_UNIT = 10
"""Times that are this many times those of every other file are likely in a smaller unit."""
_SMALLER = {
    "h": "min",
    "min": "s",
    "s": "ms",
    "d": "h",
    "wk": "d",
    "month": "d",
    "y": "d",
    "kh": "h",
    "kcycles": "cycles",
}
_MOST_NAMED = 20
_SURVIVORS, _FAILURES = (
    re.compile(rf"(?<![a-z])({words})(?![a-z])") for words in (f"{CENSORING}|pass(ed|es)?", FAILURE)
)


class Copy(NamedTuple):
    name: str
    original: int
    is_in_other_partition: bool


def between_files(
    logs: Sequence[Sequence[Account]], keys: InputKeys, passed_over: list[str], copies: list[Copy]
) -> list[FileDoubt]:
    """`logs` has the accounts of each file's pieces."""
    firsts = [accounts[0] for accounts in logs]
    longest = [max(account.longest for account in accounts) for accounts in logs]
    unread = [*_unread(firsts, keys, passed_over), *_copies(firsts, keys, copies)]
    return [*_units(firsts, longest, keys), *_codes(logs, keys), *_halves(firsts, keys), *unread]


def _units(logs: list[Account], longest: list[float], keys: InputKeys) -> Iterator[FileDoubt]:
    known = [place for place, log in enumerate(logs) if log.how["time_unit"]]
    if not known:
        return
    unit, usual = logs[known[0]].how["time_unit"], max(longest[place] for place in known)
    for place, log in enumerate(logs):
        named = log.how.get("unknown unit")
        if log.how["time_unit"] or not (named or longest[place] >= _OTHER_UNIT * usual > 0):
            continue
        answers = tuple(
            Answer(f"time_unit = {toml(unit)}\n{keys.files_line(log.name, column_unit=one)}", f"its times are in {one}")
            for one in (_SMALLER.get(unit), unit)
            if one
        )
        sign = (
            f"gives its unit of time as {named!r}, which is not known"
            if named
            else "names no unit, and has far longer times"
        )
        evidence = f"{log.name} {sign}, beside {logs[known[0]].name}, which is in {unit}."
        yield FileDoubt(Doubt(Caution.UNKNOWN_UNIT, evidence, answers, first_is_cautious=False), place)


def _codes(logs: Sequence[Sequence[Account]], keys: InputKeys) -> Iterator[FileDoubt]:
    """Codes that go against a header were chosen for that header, unless they suit some other file."""
    uses = [{account.how.get("codes") for account in accounts} for accounts in logs]
    suited = {accounts[0].entry for accounts, use in zip(logs, uses, strict=True) if "as configured" in use}
    suited = {entry if keys.under(entry).entry_sets("failed", "survived") else None for entry in suited}
    for place, (log, *_) in enumerate(logs):
        if "against the header" not in uses[place]:
            continue
        own = keys.under(log.entry)
        if (log.entry if own.entry_sets("failed", "survived") else None) in suited:
            header = log.how["columns"]["status"]
            answers = (
                Answer(keys.files_line(log.name, failed=own.survived, survived=own.failed), "its header is right"),
                Answer(keys.files_line(log.name, failed=own.failed, survived=own.survived), "the codes are"),
            )
            evidence = f"The config's status codes say the opposite of the header {header!r} in {log.name}."
            yield FileDoubt(
                Doubt(Caution.STATUS_CONFLICT, evidence, answers, column=header, first_is_cautious=False), place
            )


def _halves(logs: list[Account], keys: InputKeys) -> Iterator[FileDoubt]:
    """Files that name their own lots, and whose names differ only by a word for failures and one for survivors."""

    def named(pattern: re.Pattern[str]) -> dict[str, int]:
        own = [(place, log.name.casefold()) for place, log in enumerate(logs) if "lot" not in log.how["columns"]]
        return {pattern.sub("*", name): place for place, name in own if pattern.search(name)}

    survivors = named(_SURVIVORS)
    failures = named(_FAILURES) if survivors else {}
    for name, place in survivors.items():
        own = keys.under(logs[place].entry)
        if name in failures and own.columns.lot is None:
            evidence = (
                f"{logs[place].name} was read as a lot of its own, but {logs[failures[name]].name} may hold its "
                "failures. If so, give both a column of lots."
            )
            answer = Answer(own.columns_line(lot=""), "each file is a lot")
            yield FileDoubt(Doubt(Caution.SPLIT_LOT, evidence, (answer,), own.section, first_is_cautious=False), place)


def _unread(logs: list[Account], keys: InputKeys, passed_over: list[str]) -> Iterator[FileDoubt]:
    """Where logs list only failures, whatever was not read counts as units that survived."""
    for name in passed_over[:_MOST_NAMED]:
        answers = (Answer(keys.files_line(name), "it is a log"), Answer(keys.ignore_line(name), "it is not"))
        evidence = f"The logs list only failures, and {name} was passed over for its ending."
        yield FileDoubt(Doubt(Caution.SKIPPED_FILE, evidence, answers, first_is_cautious=False), None)
    for log in [log for log in logs if log.skipped_sheets and keys.under(log.entry).failures_only][:_MOST_NAMED]:
        answer = Answer(keys.files_line(log.name, sheet=log.how["sheet"]), "no other sheet holds failures")
        evidence = f"The logs list only failures, and the sheet {log.skipped_sheets[0]!r} of {log.name} was not read."
        yield FileDoubt(Doubt(Caution.SKIPPED_SHEET, evidence, (answer,), first_is_cautious=False), None)


def _copies(logs: list[Account], keys: InputKeys, copies: list[Copy]) -> Iterator[FileDoubt]:
    for name, original, is_in_other_partition in copies:
        own = keys.under(logs[original].entry)
        if (own.failures_only or is_in_other_partition) and own.repeats is None:
            answers = (
                Answer('repeats = "add"', "its failures are further ones"),
                Answer('repeats = "latest"', "it is a copy"),
            )
            sign = "the logs list only failures" if own.failures_only else "it lies in another partition"
            evidence = f"{name} was passed over as a copy of {logs[original].name}, but {sign}."
            doubt = Doubt(Caution.DUPLICATE_FILE, evidence, answers, own.section, first_is_cautious=own.failures_only)
            yield FileDoubt(doubt, original, only_failures=True)


def raise_file_doubts(records: Records, terms: Terms, files: Files) -> None:
    def touch(doubt: Doubt, rows: np.ndarray) -> None:
        terms.ledger.doubt(doubt, records.lot[rows], records.file[rows], records.row[rows])

    if records.has("doubt"):
        marked = np.flatnonzero(records.doubt)
        order, same = sort_into_runs([records.doubt[marked]])
        rows_of: dict[Doubt, list[np.ndarray]] = {}
        for rows in np.split(marked[order], same.starts[1:]) if len(marked) else ():
            for doubt in files.row_doubts[int(records.doubt[rows[0]])]:
                rows_of.setdefault(doubt, []).append(rows)
        for doubt in sorted(rows_of, key=lambda one: one.message):
            touch(doubt, np.concatenate(rows_of[doubt]))
    for doubt, file, only_failures in files.doubts:
        if file is None:
            terms.ledger.doubt(doubt, np.flatnonzero(terms.of_habit(lambda habit: habit.keys.failures_only)))
        else:
            rows = np.flatnonzero(records.file == file)
            touch(doubt, rows[records.failed[rows] | (records.failures[rows] > 0)] if only_failures else rows)
