"""Declare all the logs and the lots file in one config, and finish it only if a trial under it raises no doubt."""

from dataclasses import dataclass, replace

from ..base.errors import LotgateError
from ..config.input_keys import STATUS_KEYS, InputKeys
from ..config.loading import Config, load_config
from ..config.toml_file import parse_toml
from ..ingest.files.problems import Unreadable
from ..ingest.inputs import Inputs
from .archive import Group, has_mapped_columns, patterns_for
from .config_text import INPUT, Section, with_question, with_sections
from .declaration import Ask, Declaration
from .found_keys import unit_of
from .hints import hints_on
from .keys import Keys, Option, Question, dotted, mapped_headers, without
from .lots_file import declare_lots_file
from .trial import Read, questions_of, read, read_under

_NOT_OF_ONE_LOG = {"strict", "unanswered", "files", "lots_columns", "lots_unused", "lots_sheet"}
_MAY_BE_IN_LOTS_FILE = {
    f"columns.{role}"
    for role in (
        "plan",
        "units",
        "elapsed",
        "recorded",
        "by",
        "reason",
        "group",
        "date",
        "temperature",
        "voltage",
        "humidity",
    )
}


@dataclass(frozen=True)
class Declared:
    text: str
    questions: list[Question]
    result: Read | None
    """All the logs under the format, if it has no question on any one group."""


def config_of(text: str, path: str | None) -> Config:
    try:
        return replace(load_config(parse_toml(text), need_plans=False), path=path)
    except LotgateError as error:
        raise LotgateError(f"{path}: {str(error).removeprefix('config: ')}") from None


def _keys_under(keys: InputKeys, entry: int | None) -> Keys:
    return dotted(keys.under(entry).model_dump(exclude_defaults=True, exclude=_NOT_OF_ONE_LOG))


def stated_for(group: Group, groups: list[Group]) -> Keys:
    """Return what the config says of a group. Lines on columns that it lacks are for other files."""
    stated = _keys_under(group.config.input, group.entry)
    is_new_format = group.entry is None and not _goes_under_input(group, groups)

    def is_for_others(key: str) -> bool:
        headers = [key.partition(".")[2]] if key.startswith("checks.") else mapped_headers({key: stated[key]})
        may_be_elsewhere = is_new_format or key in _MAY_BE_IN_LOTS_FILE or key.startswith("checks.")
        return may_be_elsewhere and not all(map(group.column, headers))

    stated = without(stated, set(filter(is_for_others, stated)))
    if is_new_format:  # A person's answer on one format is none on another.
        return {key: value for key, value in without(stated, STATUS_KEYS).items() if value != ""}
    return stated


def _goes_under_input(group: Group, groups: list[Group]) -> bool:
    keys = group.config.input
    if group.entry is not None:
        return False
    if has_mapped_columns([column.header for column in group.columns], keys):
        return [other for other in groups if other.entry is None and _has_same_headers(other, group)] == [group]
    return len(groups) == 1 and not keys.files


def _has_same_headers(group: Group, other: Group) -> bool:
    return group.files[0].headers == other.files[0].headers


def declare_all(text: str, config: Config, inputs: Inputs, declarations: list[Declaration], ask: Ask) -> Declared:
    """`text` is that of `config`, with no questions in it."""
    top = Section(INPUT, {"strict": True})
    if len(declarations) > 1:
        top, declarations = _with_one_unit(top, declarations, config, ask)
    if inputs.lots:
        keys, questions = declare_lots_file(inputs.lots, config, ask)
        top = replace(top, keys=top.keys | keys, questions=top.questions + questions)
    sections = _sections(top, declarations, config)

    result = None
    if not any(section.questions for section in sections):
        result, doubts = _final_trial(with_sections(text, sections), config, inputs, len(sections) == 1)
        sections[0] = replace(sections[0], questions=doubts)
    text = with_sections(text, sections)
    parse_toml(text)
    return Declared(text, [question for section in sections for question in section.questions], result)


def _sections(top: Section, declarations: list[Declaration], config: Config) -> list[Section]:
    groups = [declaration.group for declaration in declarations]
    entries, entry_count = [], len(config.input.files)
    for declaration in declarations:
        group = declaration.group
        section = _section(declaration, stated_for(group, groups))
        if _goes_under_input(group, groups):
            top = replace(section, keys=top.keys | section.keys, questions=section.questions + top.questions)
            continue
        entry, keys = group.entry, section.keys
        if keys.keys() & set(STATUS_KEYS):  # An entry's lists replace all those of [input].
            keys |= {key: declaration.keys[key] for key in STATUS_KEYS if key in declaration.keys}
        if entry is None:
            entry, entry_count = entry_count, entry_count + 1
            keys = _for_new_entry(declaration, groups) | keys
        entries.append(replace(section, table=(*INPUT, "files", entry), keys=keys))
    return [top, *entries]


def _for_new_entry(declaration: Declaration, groups: list[Group]) -> Keys:
    """Return its patterns, and an empty name for each role that it would wrongly take from [input]."""
    patterns = patterns_for(declaration.group, groups)
    inherited = _keys_under(declaration.group.config.input, None).keys() - _MAY_BE_IN_LOTS_FILE
    asked = {key for question in declaration.questions for key in question.keys}
    absent = sorted(key for key in inherited - declaration.keys.keys() - asked if key.startswith("columns."))
    return {"match": patterns if len(patterns) > 1 else patterns[0]} | dict.fromkeys(absent, "")


def _section(declaration: Declaration, stated: Keys) -> Section:
    keys = declaration.keys
    changed = {key: value for key, value in keys.items() if stated.get(key) != value}
    if any(key.startswith("ignore.") for key in changed):
        changed |= {key: value for key, value in keys.items() if key.startswith("ignore.")}
    return Section(INPUT, changed, declaration.questions, hints_on(declaration))


def _own_unit(declaration: Declaration) -> str | None:
    """Return the unit of time that the logs themselves name."""
    if not declaration.keys.keys() & {"columns.time", "columns.total_life", "layout"}:
        return None
    result = read(declaration.group, without(declaration.keys, ("time_unit",)))
    return unit_of(result) if isinstance(result, Read) else declaration.keys.get("time_unit")


def _with_one_unit(
    top: Section, declarations: list[Declaration], config: Config, ask: Ask
) -> tuple[Section, list[Declaration]]:
    """A run has one unit of time. Where some formats name theirs, one that names none cannot be taken to share it."""
    own_units = list(map(_own_unit, declarations))
    units = list(dict.fromkeys(filter(None, own_units)))
    if len(units) == 1 and not config.input.time_unit:
        top = replace(top, keys=top.keys | {"time_unit": units[0]})
    elif units and not config.input.time_unit:
        options = [Option({"time_unit": unit}, f"they are in {unit}") for unit in units]
        question = Question("The logs differ in their unit of time. Which are the plans in?", options)
        chosen = ask(question, declarations[0].group)
        top = replace(top, keys=top.keys | chosen.keys) if chosen else with_question(top, question)

    options = [
        Option({"column_unit": unit}, f"they are in {unit}") for unit in dict.fromkeys([*units, "h", "min", "d"])
    ]
    question = Question("These logs do not name their unit of time, and others do.", options)
    settled = []
    for declaration, own_unit in zip(declarations, own_units, strict=True):
        keys = without(declaration.keys, ("time_unit",))
        questions = [_without_time_unit(open_question) for open_question in declaration.questions]
        has_times = keys.keys() & {"columns.time", "columns.total_life", "layout"}
        if units and has_times and not own_unit and not keys.keys() & {"column_unit", "columns.time_unit"}:
            if chosen := ask(question, declaration.group):
                keys |= chosen.keys
            else:
                questions.append(question)
        settled.append(replace(declaration, keys=keys, questions=questions))
    return top, settled


def _without_time_unit(question: Question) -> Question:
    options = [replace(option, keys=without(option.keys, ("time_unit",)) or option.keys) for option in question.options]
    return replace(question, options=options)


def _final_trial(text: str, before: Config, inputs: Inputs, is_one_format: bool) -> tuple[Read | None, list[Question]]:
    """Read everything together, under the very text that is to be written."""
    config = config_of(text, before.path)
    keys = _keys_under(config.input, None)
    result = read_under(inputs, config)
    if isinstance(result, Unreadable):
        hint = "" if inputs.lots else " If the column is in a lots file, name that with --lots."
        questions = [
            replace(question, text=question.text + hint) if "names the column" in question.text else question
            for question in questions_of(result, keys)
        ]
    else:
        questions = result.doubts(keys)
    if not is_one_format:  # Their answers may belong under any entry.
        questions = [
            Question(f"{question.text} `lotgate check` gives the lines that settle it.", []) for question in questions
        ]
    questions = [
        replace(question, options=[option for option in question.options if option.keys]) for question in questions
    ]
    return (result if isinstance(result, Read) else None), questions
