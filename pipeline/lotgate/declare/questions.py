"""All the questions on some logs, where reading stopped at the first."""

from contextlib import suppress

from ..base.errors import LotgateError
from ..base.settings import Settings
from ..config.loading import Config
from ..ingest.files.pieces import Piece
from ..ingest.files.problems import Unreadable
from .archive import by_format
from .keys import BLANK, Question, as_lines, dotted, merged
from .trial import guess_through

_MOST_QUESTIONS = 40


def all_questions(first: Unreadable, pieces: list[Piece], config: Config) -> LotgateError:
    known = {problem.cause for problem in (first, *first.more)}
    lines = [str(first)]
    for group in by_format(pieces, config):
        given = dotted(config.input.under(group.entry).model_dump(exclude_defaults=True, exclude={"files"}))
        questions: list[Question] = []
        with suppress(LotgateError):
            guess = guess_through(group, given)
            questions += guess.obstacles
            # Whatever rests on a column that only stood in for a missing one is not worth asking yet.
            is_blind = any(BLANK in option.keys.values() for question in questions for option in question.options)
            if guess.result and not is_blind:
                for doubt in guess.result.doubts(merged(given, guess.provisional)):
                    questions.append(Question(f"{group.pieces[0].source.name}: {doubt.text}", doubt.options))
        for question in questions:
            if question.text not in known:
                known.add(question.text)
                choices = [Settings(**as_lines(option.keys)).when(option.condition) for option in question.options]
                lines.append(f"Also, {Unreadable(question.text, *choices)}")
    return LotgateError("\n".join(lines[:_MOST_QUESTIONS]))
