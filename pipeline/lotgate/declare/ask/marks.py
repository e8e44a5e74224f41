"""Which is the decimal mark, and which marks stand for an empty cell?"""

from ...base.findings import Error
from ..keys import Option, Question
from ..trial import Read, read
from .draft import Draft

_MARKS = {"point": ".", "comma": ","}


def ask_decimal(draft: Draft) -> None:
    """A later file may have 1.500 and nothing else, so the format states the mark even where no number has one."""
    if draft.is_stated("decimal") or draft.guess.result is None:
        return
    summaries = draft.guess.result.manifest.file_summaries
    separators = {summary.origin.delimiter for summary in summaries}
    shown = {mark for file in draft.group.files for mark in file.decimal_marks}
    in_use = {
        _MARKS[choice]
        for summary in summaries
        for name, choice in summary.settled.items()
        if name.startswith("decimal") and choice in _MARKS
    }
    is_unclear = "decimal" in draft.guess.provisional
    if not is_unclear and len(marks := in_use or shown) == 1:
        draft.found["decimal"] = marks.pop()
    elif is_unclear or in_use or shown or separators - {"comma", None}:
        options = [
            Option({"decimal": "."}, "one and a half is written 1.5"),
            Option({"decimal": ","}, "one and a half is written 1,5"),
        ]
        draft.ask(Question("Which is the decimal mark in these logs?", options))
    elif separators != {None}:
        draft.found["decimal"] = "."


def ask_missing(draft: Draft, result: Read) -> None:
    """Offer the cells with no digit that are faults, if the logs have fewer faults once these count as empty."""
    faults = [finding for finding in result.findings.listed() if isinstance(finding.code, Error) and finding.row]
    cells = {finding.value.strip() for finding in faults if finding.value and finding.code != Error.UNKNOWN_STATUS}
    marks = sorted(cell for cell in cells if cell and not any(map(str.isdigit, cell)))
    if not marks or draft.is_stated("missing"):
        return
    as_empty = read(draft.group, draft.keys | {"missing": marks, "strict": True})
    if isinstance(as_empty, Read) and as_empty.errors.total() < result.errors.total():
        text = f"Does {' or '.join(map(repr, marks))} stand for an empty cell? If not, correct the log."
        draft.ask(Question(text, [Option({"missing": marks}, "it does")]))
