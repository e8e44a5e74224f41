"""Read some logs under some `[input]` keys, and find what that leaves open."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from ..base.findings import Error, Findings, WarningCode
from ..base.settings import Settings
from ..config.input_keys import STATUS_KEYS
from ..config.loading import load_config
from ..decide.totals import totals
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from ..ingest.formats.choice import Formats
from ..ingest.inputs import Inputs, read_inputs
from ..ingest.manifest import Manifest
from ..job import Job
from ..validate.doubts import wrong_lots
from ..validate.files.whole_input import validate_inputs
from ..validate.lots.assembly import assemble
from .guess.guesser import Guesser

Keys = dict[str, Any]
"""An `[input]` table with dotted names: `columns.lot`, `ignore.` or `skip_rows.` and a header, or a plain key."""
BLANK = "…"
"""Stands for a value that only a person can give."""
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Option:
    keys: Keys
    condition: str


@dataclass(frozen=True)
class Question:
    text: str
    options: list[Option]
    stops_reading: bool = False

    @property
    def keys(self) -> set[str]:
        """Those that some option sets."""
        return {key for option in self.options for key in option.keys}


@dataclass(frozen=True)
class Read:
    """Logs that could be read."""

    manifest: Manifest
    totals: pa.Table | None
    questions: list[Question]


def dotted(table: Mapping[str, Any]) -> Keys:
    keys = {key: value for key, value in table.items() if key not in ("columns", "skip_rows", "ignore", "checks")}
    for key in ("columns", "skip_rows", "checks"):
        keys |= {f"{key}.{name}": value for name, value in table.get(key, {}).items()}
    return keys | {f"ignore.{name}": True for name in table.get("ignore", [])}


def nested(keys: Keys) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in keys.items():
        outer, _, name = key.partition(".")
        if outer == "ignore":
            table.setdefault(outer, []).append(name)
        elif name:
            table.setdefault(outer, {})[name] = value
        else:
            table[key] = value
    return table


def merged(keys: Keys, more: Keys) -> Keys:
    """Lists of status words add up, and a header that gets a role loses the one it had."""
    taken = [value for key, value in more.items() if key.startswith("columns.") and value]
    kept = {key: value for key, value in keys.items() if not (key.startswith("columns.") and value in taken)}
    words = {key: list(dict.fromkeys([*kept.get(key, []), *more[key]])) for key in STATUS_KEYS if key in more}
    return kept | more | words


def _option(settings: Settings, condition: str, keys: Keys) -> Option:
    """Return an option that has only what the settings add to the keys."""
    offered = dotted(settings.values)
    added = {key: value for key, value in offered.items() if keys.get(key) != value}
    return Option(added or offered, condition)


def _questions_of(error: Unreadable, keys: Keys) -> list[Question]:
    return [
        Question(
            problem.cause, [_option(choice, choice.remark, keys) for choice in problem.choices], stops_reading=True
        )
        for problem in (error, *error.more)
    ]


def read(pieces: list[Piece], keys: Keys) -> Read | Unreadable:
    config = load_config({"input": nested(keys)}, need_plans=False)
    try:
        valid = validate_inputs(read_inputs(Inputs(pieces, None), Formats(config.input, Guesser)))
    except Unreadable as error:
        return error
    rows, manifest = valid.rows, valid.manifest
    if not len(rows):
        return Read(manifest, None, [])
    lots = assemble(rows, None, manifest.files, Job(config))
    headers = [header for header, _, is_split in wrong_lots.could_be_lots(lots.view) if is_split.any()]
    doubts = [wrong_lots.question(headers, lots.context.file_formats[0])] if headers else []
    each, findings = totals(lots, manifest)
    doubts += [doubt for doubt, _ in findings.questions()]
    questions = [
        Question(doubt.evidence, [_option(answer.settings, answer.condition, keys) for answer in doubt.answers])
        for doubt in doubts
    ]
    return Read(manifest, each, [*_from_findings(findings), *questions])


def _from_findings(findings: Findings) -> Iterator[Question]:
    """Errors and warnings that one line of the config would settle."""
    listed = findings.listed()
    unknown = [finding.value or "" for finding in listed if finding.code == Error.UNKNOWN_STATUS and finding.row]
    for word in dict.fromkeys(map(str.strip, unknown)):
        if word:
            options = [Option({"failed": [word]}, "it is a failure"), Option({"survived": [word]}, "it is a survivor")]
            yield Question(f"The status {word!r} is not known.", options)
    codes = findings.counts()
    if Error.DUPLICATE_UNIT in codes:
        options = [
            Option({"replacement": True}, "it names a socket or system that ran on"),
            Option({"repeats": "latest"}, "its later records replace the earlier"),
            Option({"repeats": "add"}, "two units share a name"),
            *(
                Option(
                    {"columns.reading": BLANK, f"fails_{side}": BLANK},
                    f"each row is a measurement, which fails {side} a limit",
                )
                for side in ("above", "below")
            ),
        ]
        yield Question("A unit is listed more than once.", options)
    if WarningCode.NUMERIC_STATUS in codes:
        options = [Option({"failed": [one], "survived": [other]}, f"{one} is a failure") for one, other in ("10", "01")]
        yield Question("The statuses are 0 and 1, which logs use both ways.", options)


@dataclass
class Survey:
    """Works through the questions on logs of one format. A provisional answer only lets it see the next ones."""

    pieces: list[Piece]
    answered: Keys
    provisional: Keys = field(default_factory=dict)
    open: list[Question] = field(default_factory=list)
    result: Read | None = None

    @property
    def keys(self) -> Keys:
        """All the answers so far."""
        return merged(self.provisional, self.answered)

    def run(self, ask: Callable[[Question], Option | None], stand_ins: Sequence[str] = ()) -> "Survey":
        """`stand_ins` are headers that may fill a role for the time being."""
        seen = set()
        for _ in range(_MOST_ROUNDS):
            keys = self.keys
            result = read(self.pieces, keys)
            self.result = result if isinstance(result, Read) else None
            questions = result.questions if isinstance(result, Read) else _questions_of(result, keys)
            before = (self.answered, self.provisional)
            for question in [one for one in questions if _gist(one) not in seen]:
                seen.add(_gist(question))
                if question.options and (chosen := ask(question)):
                    self.answered = merged(self.answered, chosen.keys)
                    break
                self.open.append(question)
                if question.stops_reading and question.options:
                    self.provisional = merged(
                        self.provisional, _filled(question.options[0].keys, self.provisional, stand_ins)
                    )
            if (self.answered, self.provisional) == before:
                break
        return self


def _gist(question: Question) -> str:
    """The same question may come with another file's name, or from another stage."""
    return repr([option.keys for option in question.options]) if question.options else question.text


def _filled(keys: Keys, so_far: Keys, stand_ins: Sequence[str]) -> Keys:
    free = (header for header in stand_ins if header not in so_far.values())
    filled = {key: next(free, BLANK) if value == BLANK else value for key, value in keys.items()}
    return {key: value for key, value in filled.items() if value != BLANK}
