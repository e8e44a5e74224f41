"""What a header says: the roles that it may play."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...base.units import Unit
from ...ingest.words.headers import header_words

_ID = r"( ?(no|nr|num|number|id|name|code|#))?"
_MOMENT = r"(time|age|date|date ?time|time ?stamp|at)"
_FLAG = r"(indicator|flag|status)"
_MEANS_FAILED = rf"(is |has )?(failed|failure|fail|dead|death|died|broken|event)( {_FLAG}| observed)?"
_MEANS_SURVIVED = r"(is |right )?(censored|suspended|survived|alive|passed)( flag)?"
_GAPS = r"(tbf|gap|time between failures?|inter ?arrival)( time)?"
_COUNTED = r"(qty|quantity|count|units|devices|parts|#)"
_HOW_MANY = rf"((n|num|no|number|{_COUNTED})( of)? )?"
_LEFT_TEST = r"suspensions?|suspended|(right )?censored|withdrawn|withdrawals?|removed|pulled"
_STILL_GOOD = r"pass|passed|passes|passing|good|ok|surviving|remaining|working"

# In these patterns any word for a unit reads as "time", so "Hours to Failure" is "time to failure".
_CLEAR = {
    "lot": rf"(production |mfg |test )?(lot|batch){_ID}|chargen? ?(nr|nummer)",
    "time": (
        r"((test|total|run|running|operating|elapsed|failure|fail|survival|event|end|stop|exit|life|service|"
        r"state end|observed|power on|upper) ?)?time( (to|at|of|until) (failure|fail|event|end)"
        r"( or (suspension|censoring))?( time)?| to f (or )?s|( on test| in service)( time)?| run| tested| upper|"
        rf" elapsed)?|(ttf|life|duration|zeit)( time)?|{_GAPS}"
    ),
    "status": (
        rf"(unit |test )?(status|state)|{_MEANS_FAILED}|{_MEANS_SURVIVED}|cens|censor(ing)?( {_FLAG}| code| type)?|"
        rf"event type|(state |status )?f (or )?s|(pass fail|fail no fail|failed survived|failed censored)( {_FLAG})?"
    ),
    "count": (
        r"counts?|qty|quantity|freq|frequency|anzahl|number in state|unit count|(number|no|num) (of )?(units|"
        r"items)"
    ),
    "unit": rf"(unit|serial|specimen){_ID}|s ?n|(unit|device) serial{_ID}|device id",
    "plan": rf"(test |sampling )?plan{_ID}",
    "start": rf"(start|started|entry|begin|(left )?truncation|installed)( {_MOMENT})?|(time|age) at (start|entry)",
    "last_good": r"last (good|inspection|inspected|pass|passed|ok)( time)?|time lower|lower time|interval start",
    "position": rf"(position|socket|slot|station|system){_ID}",
    "failures": r"(n |num |number of |no of |total )?(failures|failed|fails)|failure count",
    "survivors": rf"{_HOW_MANY}({_LEFT_TEST}|{_STILL_GOOD}|survivors|survived)( {_COUNTED})?",
    "withdrawn": rf"{_HOW_MANY}({_LEFT_TEST})( {_COUNTED}| for .+)?",
    "total_life": r"total (life|time|test time|time on test)( time)?|(unit|device|cumulative) time|ttt",
    "units": r"(n |num |number of |no of |total )?units( on test| tested)?|n|sample size",
    "elapsed": r"elapsed( time)?|time elapsed",
    "recorded": r"recorded( verdict| decision)?|disposition|verdict|decision",
}
_POSSIBLE = {
    "lot": r"charge|los",
    "time": (
        rf"(survival|age|t|upper)( time)?|(end|ended|stop|stopped|failure|failed|interval end)( {_MOMENT})?|"
        r"interval end|time failed"
    ),
    "count": r"(number|no|num) (of )?(events|cases|observations|occurrences)",
    "failures": (
        rf"((new|cum|cumulative|total) )?{_HOW_MANY}(failures?|failed|fails?|rejects?|rejected|rej|defects|defectives?|"
        rf"ausf(ä|ae)lle|d[ée]faillances|fall[oa]s)( ({_COUNTED}|ss|sample size|tested|cum|cumulative))?"
    ),
    "units": rf"ss|samples?( qty)?|({_COUNTED} )?(tested|on test|in|at risk)|devices|parts|pcs|st(ü|ue)ckzahl",
    "status": r"result|outcome|condition|zustand",
    "last_good": r"lower",
    "recorded": r"result|outcome|status|.* (disposition|verdict|decision)",
}
"""These count only where no header is a clear match."""
ONLY_AT_READPOINTS = ("failures", "units")
"""Their possible headers are too loose for a summary or the lots file, where they could add life."""
_NO_LIFE = (
    r"\b(start\w*|entry|trunc\w*|begin|install\w*|initial|prior|last|lower|down|off|idle|repair|plan\w*|target|"
    r"required|rated|goal|spec|limit|max|min|mean|average|avg|per|remaining|expected|warranty|interval|dwell|"
    r"mt[bt][fr]|b ?10|predicted|estimated)\b"
)

_READPOINT = r"(read ?(point|out)|check ?point)( time)?"
_NO_SHARES = frozenset({"status", "count", "failures", "survivors", "withdrawn", "units"})
_COUNT_LIKE = (
    r".*\b(count|cnt|qty|quantity|freq|frequency|weight|wt|units|pieces|pcs|failures)\b.*|n|num|number|(n|number of) .*"
)
RESEMBLES = {
    "lot": r".*\b(lot|batch)\b(?! (size|qty|quantity)).*",
    "count": _COUNT_LIKE,
    "start": r".*\b(start|started|entry|entered|trunc\w*|begin|install\w*|initial|prior)\b.*",
    "last_good": r".*\b(inspect\w*|last good|last seen|readout)\b.*",
    "time_unit": r"time units?|units? of (time|measure)|uom",
}
"""Too loose to act on, but an ignored column that matches draws a warning."""
RESEMBLES_IN_LOTS = {"units": _COUNT_LIKE, "elapsed": r".*\b(time|duration|hours|days|cycles)\b.*"}
"""A lots file's Qty may be the size of the production lot, and its Hours the planned length. Either would add life."""


@dataclass(frozen=True)
class Header:
    plain: str
    """Its words in lower case, without anything in brackets."""
    clear: frozenset[str]
    possible: frozenset[str]
    unit: Unit | None
    means_gaps: bool
    names_a_life: bool
    """Whether it is a unit with a word or two before it, as `Door Cycles`. This is the last resort for a time."""

    @property
    def one_means(self) -> str | None:
        """What 1, true and yes mean under this header, if it says."""
        if re.fullmatch(_MEANS_FAILED, self.plain) or self.plain == "status":
            return "failed"
        return "survived" if re.fullmatch(_MEANS_SURVIVED, self.plain) else None


@lru_cache(maxsize=1 << 14)
def read_header(text: str) -> Header:
    said = header_words(text)
    generic, unit, known, forms = said.generic, said.unit, said.unit_is_known, (said.plain, said.generic)

    def roles(patterns: dict[str, str]) -> frozenset[str]:
        return frozenset(role for role, pattern in patterns.items() if any(re.fullmatch(pattern, f) for f in forms))

    clear, possible = roles(_CLEAR), roles(_POSSIBLE)
    if not said.may_count:
        clear, possible = clear - {"count"}, possible - {"count"}
    if said.is_share:
        clear, possible = clear - _NO_SHARES, possible - _NO_SHARES
    if generic != forms[0] and unit and unit.measure in ("revolutions", "operations"):
        clear, possible = frozenset(), frozenset()  # Beside Hours, a column Rev or Operations is something else.
    is_life = (
        unit
        and known
        and (re.fullmatch(r"(\S+ ){0,2}time( to failure)?", generic) or (said.bracket is not None and said.plain))
    )
    names_a_life = bool(is_life and not clear and not re.search(_NO_LIFE, forms[0]))
    if re.fullmatch(_READPOINT, generic):
        possible |= {"time"}
    return Header(forms[0], clear, possible, unit, bool(re.fullmatch(_GAPS, generic)), names_a_life)
