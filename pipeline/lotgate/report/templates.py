"""Fill the templates in `page/`, which the report, the fit, the backtest and the scorecard share."""

import re
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..base.numerals import DOWN, NEAREST, UP, brief, figure, grouped, percent
from ..base.text import plural, visible
from . import svg, wording

_LONGEST_NAME = 120
_ODD_SPACE = re.compile(r"[\xa0\u2000-\u200b\u202f\u205f\u2060\ufeff]")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # Folding the constants takes longer than it saves in one rendering.
    )
    environment.filters |= {
        "plural": plural,
        "thousands": "{:,}".format,
        "name": _name,
        "figure": figure,
        "brief": brief,
        "grouped": grouped,
        "percent": percent,
        "with_code": _with_code,
        "anchor": _anchor,
        "link": _link,
        "with_link": _with_link,
        "verdict": _verdict,
        "others": _others,
    }
    theme = asset("theme.css")
    environment.globals |= {"theme": Markup(theme), "style": Markup(theme + asset("style.css"))}
    environment.globals |= {"wording": wording, "svg": svg, "UP": UP, "DOWN": DOWN, "NEAREST": NEAREST}
    return environment


def _printable(value: Any) -> Any:
    return visible(value, 1500) if type(value) is str else value


def _name(text: str | None) -> str:
    return "–" if text is None else _with_spaces_shown(visible(text, _LONGEST_NAME))


def _with_spaces_shown(name: str) -> str:
    """Show the spaces by which two names may differ. A browser would draw them alike."""
    spelled = _ODD_SPACE.sub(lambda space: space[0].encode("unicode_escape").decode(), name)
    return re.sub(" {2,}", lambda run: "␣" * len(run[0]), spelled)


def _with_code(sentence: str) -> Markup:
    """What stands in backticks is a line of config."""
    parts = re.split(r"(?<!\S)`([^`]+)`(?![\w'\"])", _printable(sentence))
    return Markup().join(Markup("<code>{}</code>").format(part) if at % 2 else part for at, part in enumerate(parts))


def _anchor(lot: str) -> Markup:
    """A link goes by the lot's name, so it leads to the same lot in every night's report."""
    return Markup(f"lot={quote(lot, safe='')}")


def _link(lot: str, longest: int = _LONGEST_NAME) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(_anchor(lot), _with_spaces_shown(visible(lot, longest)))


def _with_link(sentence: str, lot: str | None) -> Markup:
    """Return the sentence with a link where it says "lot NAME", whole or cut as sentences cut a name."""
    sentence = _printable(sentence)
    for longest in (_LONGEST_NAME, 60):
        before, found, after = sentence.rpartition(f"lot {visible(lot or '', longest)}")
        if lot and found:
            return Markup("{}lot {}{}").format(before, _link(lot, longest), after)
    return Markup.escape(sentence)


@cache
def _verdict(word: str) -> Markup:
    badge = Markup('<span class="verdict {0}"><span aria-hidden="true">{1}</span> {0}</span>')
    return badge.format(word, wording.MARKS[word])


def _others(count: int, noun: str) -> str:
    """Return the subject and the verb of a sentence on what a page leaves out.

    >>> _others(1, "plan"), _others(1200, "lot")
    ('One more plan is', 'The other 1,200 lots are')
    """
    return f"One more {noun} is" if count == 1 else f"The other {plural(count, noun)} are"
