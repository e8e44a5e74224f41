"""Read some logs under some `[input]` keys, and find what that leaves open."""

from collections import Counter
from dataclasses import dataclass, field, replace

import pyarrow as pa

from ..base.errors import LotgateError
from ..base.findings import Error, Findings
from ..config.loading import Config, load_config
from ..decide.totals import totals
from ..ingest.file_format import FileFormat
from ..ingest.files.file_summary import FileSummary
from ..ingest.files.problems import Unreadable
from ..ingest.formats.choice import Formats
from ..ingest.inputs import Inputs, read_inputs
from ..ingest.manifest import Manifest
from ..job import Job
from ..validate.files.whole_input import validate_inputs
from ..validate.lots.assembly import assemble
from .archive import Group
from .guess.guesser import Guesser
from .keys import BLANK, Keys, Question, mapped_headers, merged, nested, option_of

_MOST_ROUNDS = 12
_BAD_CELLS = (
    Error.RAGGED_ROW,
    Error.BAD_TIME,
    Error.BAD_COUNT,
    Error.BAD_START,
    Error.BAD_LAST_GOOD,
    Error.BAD_SUMMARY,
)


@dataclass(frozen=True)
class Read:
    """Logs that could be read."""

    manifest: Manifest
    totals: pa.Table | None
    findings: Findings

    @property
    def fullest(self) -> FileSummary:
        """A file with no rows, or with an empty column, shows less."""
        return max(self.manifest.file_summaries, key=lambda file: (len(file.file_format.places), file.read))

    @property
    def file_format(self) -> FileFormat:
        return self.fullest.file_format.as_written or self.fullest.file_format

    @property
    def rows(self) -> int:
        return sum(file.read - file.blank for file in self.manifest.file_summaries)

    @property
    def errors(self) -> Counter[str]:
        return Counter({code.value: count for code, count in self.findings.counts().items() if isinstance(code, Error)})

    @property
    def is_misread(self) -> bool:
        """Whether so many rows have a bad cell that the format must be at fault, and not the log."""
        return 2 * sum(self.errors[code] for code in _BAD_CELLS) > self.rows

    @property
    def has_no_valid_lot(self) -> bool:
        return self.totals is not None and self.totals["failures"].null_count == len(self.totals)

    @property
    def first_bad_cell(self) -> str | None:
        for finding in self.findings.listed():
            if finding.code in _BAD_CELLS:
                cell = f", column {finding.column!r} ({finding.value or 'blank'})" if finding.column else ""
                return f"{finding.file}, row {finding.row}{cell}: {finding.message}"
        return None

    def doubts(self, keys: Keys) -> list[Question]:
        return [
            Question(doubt.evidence, [option_of(answer.settings, answer.condition, keys) for answer in doubt.answers])
            for doubt, _ in self.findings.questions()
        ]


def read_under(inputs: Inputs, config: Config) -> Read | Unreadable:
    try:
        valid = validate_inputs(read_inputs(inputs, Formats(config.input, Guesser)))
    except Unreadable as error:
        return error
    manifest = valid.manifest
    if not len(valid.rows):
        return Read(manifest, None, manifest.findings)
    return Read(manifest, *totals(assemble(valid.rows, valid.listed, manifest.files, Job(config)), manifest))


def read(group: Group, keys: Keys) -> Read | Unreadable:
    """Read one group alone, with the config's plans. Keys that contradict each other raise LotgateError."""
    checked = load_config({"input": nested(keys)}, need_plans=False).input
    return read_under(Inputs(group.pieces, None), replace(group.config, input=checked).with_plans({}))


def questions_of(error: Unreadable, keys: Keys) -> list[Question]:
    return [
        Question(problem.cause, [option_of(choice, choice.remark, keys) for choice in problem.choices])
        for problem in (error, *error.more)
    ]


@dataclass
class Guess:
    """How far guessing gets. Each obstacle is given its first answer for the time being, to see what lies behind it."""

    obstacles: list[Question] = field(default_factory=list)
    provisional: Keys = field(default_factory=dict)
    result: Read | None = None


def guess_through(group: Group, stated: Keys) -> Guess:
    guess = Guess()
    for _ in range(_MOST_ROUNDS):
        keys = merged(stated, guess.provisional)
        try:
            result = read(group, keys)
        except LotgateError:
            if not guess.provisional:
                raise
            break  # A provisional answer contradicts the config.
        if isinstance(result, Read):
            guess.result = result
            break
        seen = {question.gist for question in guess.obstacles}
        obstacles = [question for question in questions_of(result, keys) if question.gist not in seen]
        guess.obstacles += obstacles
        if not any(question.options for question in obstacles):
            break
        for question in [question for question in obstacles if question.options]:
            guess.provisional = merged(guess.provisional, _with_stand_ins(question.options[0].keys, keys, group))
    return guess


def _with_stand_ins(answer: Keys, keys: Keys, group: Group) -> Keys:
    """Fill each blank of an answer with a column that has no role yet, the most varied first."""
    taken = mapped_headers(keys | answer)
    columns = sorted(group.columns, key=lambda column: (-column.filled, -len(column.values)))
    free = (column.header for column in columns if column.may_hold_times and column.header not in taken)
    filled = {key: next(free, BLANK) if value == BLANK else value for key, value in answer.items()}
    return {key: value for key, value in filled.items() if value != BLANK}
