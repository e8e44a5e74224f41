"""The headers that name each role. A pattern here fits a whole header, in lower case and without its brackets.

Any word for a unit also reads as "time", so "Hours to Failure" is "time to failure".
"""

from .topics import ENTERING, FAILURES, FREQUENCY, READPOINT, STILL_GOOD

_ID = r"( ?(no|nr|num|number|id|name|code|#))?"
_MOMENT = r"(time|age|date|date ?time|time ?stamp|at)"
_FLAG = r"(indicator|flag|status)"
MEANS_FAILED = rf"(is |has )?(failed|failure|fail|dead|death|died|broken|event)( {_FLAG}| observed)?"
MEANS_SURVIVED = r"(is |right )?(censored|suspended|survived|alive|passed)( flag)?"
GAPS = r"(tbf|gap|time between failures?|inter ?arrival)( time)?"
_COUNTED = r"(qty|quantity|count|units|devices|parts|#)"
_HOW_MANY = rf"((n|num|no|number|{_COUNTED})( of)? )?"
_NUMBER_OF = r"(n |num |number of |no of |total )?"
_LEFT_TEST = r"suspensions?|suspended|(right )?censored|withdrawn|withdrawals?|removed|pulled"

CLEAR = {
    "lot": rf"(production |mfg |test )?(lot|batch){_ID}|chargen? ?(nr|nummer)",
    "time": (
        r"((test|total|run|running|operating|elapsed|failure|fail|survival|event|end|stop|exit|life|service|"
        r"state end|observed|power on|upper) ?)?time( (to|at|of|until) (failure|fail|event|end)"
        r"( or (suspension|censoring))?( time)?| to f (or )?s|( on test| in service)( time)?| run| tested| upper|"
        rf" elapsed)?|(ttf|life|duration|zeit)( time)?|{GAPS}"
    ),
    "status": (
        rf"(unit |test )?(status|state)|{MEANS_FAILED}|{MEANS_SURVIVED}|cens|censor(ing)?( {_FLAG}| code| type)?|"
        rf"event type|(state |status )?f (or )?s|(pass fail|fail no fail|failed survived|failed censored)( {_FLAG})?"
    ),
    "count": (
        rf"counts?|qty|quantity|{FREQUENCY}|anzahl|number in state|unit count|(number|no|num) (of )?(units|"
        r"items)"
    ),
    "unit": rf"(unit|serial|specimen){_ID}|s ?n|(unit|device) serial{_ID}|device id",
    "plan": rf"(test |sampling )?plan{_ID}",
    "start": rf"(start|started|entry|begin|(left )?truncation|installed)( {_MOMENT})?|(time|age) at (start|entry)",
    "last_good": r"last (good|inspection|inspected|pass|passed|ok)( time)?|time lower|lower time|interval start",
    "position": rf"(position|socket|slot|station|system){_ID}",
    "failures": rf"{_NUMBER_OF}({FAILURES})|failure count",
    "survivors": rf"{_HOW_MANY}({_LEFT_TEST}|{STILL_GOOD}|survivors|survived)( {_COUNTED})?",
    "withdrawn": rf"{_HOW_MANY}({_LEFT_TEST})( {_COUNTED}| for .+)?",
    "total_life": r"total (life|time|test time|time on test)( time)?|(unit|device|cumulative) time|ttt",
    "units": rf"{_NUMBER_OF}units( on test| tested)?|n|sample size",
    "elapsed": r"elapsed( time)?|time elapsed",
    "recorded": r"recorded( verdict| decision)?|disposition|verdict|decision",
}
POSSIBLE = {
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
NO_LIFE = (
    rf"\b({ENTERING}|last|lower|down|off|idle|repair|plan\w*|target|"
    r"required|rated|goal|spec|limit|max|min|mean|average|avg|per|remaining|expected|warranty|interval|dwell|"
    r"mt[bt][fr]|b ?10|predicted|estimated)\b"
)
"""With one of these words, a header that ends in a unit is not the time on test."""
LIFE = r"(\S+ ){0,2}time( to failure)?"
AT_READPOINT = rf"({READPOINT})( time)?"

_COUNT_LIKE = (
    rf".*\b(count|cnt|qty|quantity|{FREQUENCY}|weight|wt|units|pieces|pcs|failures)\b.*|n|num|number|(n|number of) .*"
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

PARTICULARS = {
    "group": r"group",
    "by": r"((decided|approved|reviewed|signed) )?by|reviewer|approver",
    "reason": r"reason|justification",
    "date": r"(test |lot )?date",
    "temperature": r"(test |stress )?temp(erature?)?( (deg ?)?[cfk])?",
    "voltage": r"(test |stress )?voltage( [mk]?v)?",
    "humidity": r"(test |stress |relative )?humidity( rh| pct)?|rh",
}
"""The usual headers of the roles that add no life and no failure. They are matched without accents."""
