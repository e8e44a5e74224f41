"""All the questions on some logs, where reading stopped at the first."""

from contextlib import suppress

from ..base.errors import LotgateError
from ..base.settings import Settings
from ..config.loading import Config
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from .archive import by_format
from .config_text import as_lines
from .trial import BLANK, Survey, dotted

_MOST_QUESTIONS = 40


def all_questions(first: Unreadable, pieces: list[Piece], config: Config) -> LotgateError:
    known = {one.cause for one in (first, *first.more)}
    lines = [str(first)]
    for group in by_format(pieces, config.input):
        source = group.pieces[0].source
        keys = config.input.under(config.input.entry_for(source.name))
        given = dotted(keys.model_dump(exclude_defaults=True, exclude={"files"}))
        stand_ins = [one.header for one in group.columns if one.holds_numbers]
        survey = Survey(group.pieces, {}, given)
        with suppress(LotgateError):  # A provisional answer may contradict the config.
            survey.run(lambda _: None, stand_ins)
        # Whatever rests on a column that only stood in for a missing one is not worth asking yet.
        is_blind = any(BLANK in option.keys.values() for question in survey.open for option in question.options)
        for question in survey.open:
            if question.text not in known and (question.stops_reading or not is_blind):
                known.add(question.text)
                choices = [Settings(**as_lines(option.keys)).when(option.condition) for option in question.options]
                where = "" if question.stops_reading else f"{source.name}: "
                lines.append(f"Also, {Unreadable(where + question.text, *choices)}")
    return LotgateError("\n".join(lines[:_MOST_QUESTIONS]))
