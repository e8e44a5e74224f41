"""The comments that `init` writes in a config, and how a later run takes them out. Whatever may be the user's stays."""

import re
from itertools import takewhile
from textwrap import wrap

from ..base.text import toml, visible
from ..config.statements import OPEN, Statement, joined, split, with_answers_merged

UNFINISHED = "# Take the # from the true lines, and run `lotgate init --from` again, until this key is gone."
NO_OPTIONS = "# No line settles this. Correct the logs or the config."
REMARKS = (
    UNFINISHED,
    NO_OPTIONS,
    # Release 0.3.0 wrote these.
    "# These logs show no failure. List the word for one under failed, or it will be an error.",
    "# No audit runs until one key of each of these lists is set. The choices follow.",
    "# No column names the lots, so each file is one lot. If one does, set columns.lot.",
    "# No column gives the status, so each row is a failure, unless its time is written as 500+.",
)
_WIDTH = 118
_RUNS_ON = "#    "
_HINT = re.compile(r"# Open: the (longest time that is possible|word for a .*)\. (With it|These logs show none),")
_OFFER = re.compile(r"# (Take the # from this|Add this to the line for \w+ above)\b")
_OFFERED_LINE = re.compile(r"# ([a-z_]+(\.[\w-]+|\.\".*\")? = .*)")


def comment(text: str) -> list[str]:
    return wrap(
        visible(text),
        _WIDTH,
        initial_indent="# ",
        subsequent_indent=_RUNS_ON,
        break_long_words=False,
        break_on_hyphens=False,
    )


def without_questions(text: str) -> str:
    """Return a config's text with its answers among the other keys, and without what `init` wrote to ask for them."""
    statements = split(text)
    is_own = _own_lines(statements)
    kept: list[Statement] = []
    for place, statement in enumerate(statements):
        opens_own_block = not statement.text and is_own[place + 1 : place + 2] == [True]
        if statement.key[-1:] == ("unanswered",):
            kept += statement.only_comments()
        elif not is_own[place] and not opens_own_block:
            kept.append(statement)
    own_lines = [statement for statement, own in zip(statements, is_own, strict=True) if own]
    return joined(_with_open_headers_freed(with_answers_merged(kept), own_lines))


def _with_open_headers_freed(statements: list[Statement], own_lines: list[Statement]) -> list[Statement]:
    """A header that was on offer stood under `unused` only so that an audit could run. That was no one's answer."""
    offered = {
        (line.table, found[1]) for line in own_lines if (found := re.fullmatch(r'# columns\.\w+ = (".*")', line.text))
    }
    freed = []
    for statement in statements:
        if statement.key != ("unused",) or not isinstance(statement.value, list):
            freed.append(statement)
        elif headers := [header for header in statement.value if (statement.table, toml(header)) not in offered]:
            freed.append(statement.with_value(headers))
        else:
            freed += statement.only_comments() if statement.value else [statement]
    return freed


def _own_lines(statements: list[Statement]) -> list[bool]:
    """Return, for each line, whether `init` wrote it as a comment."""
    is_own, is_asking, sentence = [], False, ""
    for place, statement in enumerate(statements):
        line = statement.text
        opens = line.startswith(OPEN) and _is_own_question(statements, place)
        is_asking = statement.is_in_question and (is_asking or opens)
        is_prose = opens or (is_asking and bool(_OFFER.match(line))) or _continues(sentence, line)
        sentence = line if is_prose else ""
        is_own.append(is_prose or (is_asking and _is_offered_line(line)) or line in REMARKS)
    return is_own


def _is_own_question(statements: list[Statement], place: int) -> bool:
    """A person may begin a comment with "Open:" too, but offers no answers under it."""
    below = takewhile(lambda line: line.is_in_question and not line.text.startswith(OPEN), statements[place + 1 :])
    has_options = any(_OFFER.match(line.text) or line.text == NO_OPTIONS for line in below)
    return has_options or bool(_HINT.match(statements[place].text))


def _continues(before: str, line: str) -> bool:
    """Whether a comment is the rest of the one before. Release 0.3.0 did not indent it, but left no room for it."""
    if not before or not line.startswith("# ") or _OFFERED_LINE.fullmatch(line):
        return False
    had_no_room = len(before) + 1 + len(line[2:].strip().partition(" ")[0]) > _WIDTH
    return had_no_room and (line.startswith(_RUNS_ON) or not before.endswith((":", ".", "?")))


def _is_offered_line(line: str) -> bool:
    found = _OFFERED_LINE.fullmatch(line)
    return found is not None and not Statement(found[1], ()).comments
