"""What the header of an unused column is about. A topic only says where to look: the values must show the doubt."""

import re
import unicodedata
from functools import lru_cache

from .headers import header_words

FAILING = (
    r"\w*fail\w*|defe[ck]t\w*|dead|deaths?|died|broken?|break(age|down)s?|fallouts?|casualt\w+|malfunction\w*|"
    r"non ?conform\w*|\w*ausfa(e?)ll\w*|ausgefallen|ausschuss|pannes?|defaill\w+|echecs?|fall[oa]s?|averias?|"
    r"guast[oi]|falhas?|uitval\w*|awari\w+|non ?function\w*|inoperative|dppm|ng|nok|nio|.*(故障|不良|失效|отказ).*"
)
MAYBE_FAILING = (
    r"rej|reject\w*|bad|faults?|faulty|errors?|lost|loss|losses|scrap\w*|events?|fehler\w*|rebuts?|rechaz\w+|"
    r"shorts|opens|leakers|duds?|anomal\w+|incidents?|repairs?|replace\w+|returns|returned|trips|drop ?outs?|"
    r"out of spec|crack(s|ed)|leaks|burn(t|ed)|burn ?outs?|blown|seized|damaged|destroyed|attrition|discounted"
)
"""Only small whole numbers under these say anything."""
RESULTS = r"results?|outcome|verdict|judge?ment|disposition|status|p|f|pf|pass|fail|ok|ng|nok|go|no|or|ergebnis"
SYMBOLS = r"f|r|d|nf|n f"
"""As the textbooks and the pass/fail sheets write a number of failures."""
ALLOWANCE = r"allow\w*|limit|max\w*|criteri\w+|threshold|rate|cost|prob\w*|target|accept\w*|expected|predicted|safe"
MODES = r"modes?|causes?|mechanisms?|reasons?|symptoms?|ursache|ausfallart|modo|causa"
PASSING = (
    r"pass|passed|passes|passing|good|ok|surviv(ed|ors|ing)|working|alive|remaining|functional|intact|bestanden|gut|io"
)
COUNTING = (
    r"counts?|cnt|qty|quantit\w+|freq|frequency|weights?|wt|n|nb|num|number|pieces|pcs|units|multiplicity|reps|"
    r"replicates|anzahl|menge|stu(e?)ck\w*|stk|ha(e?)ufigkeit|nombre|effectifs?|cantidad|frecuencia|many"
)
COUNTED = r"of|de|in|how|no|total|unit|items|parts|samples|specimens|devices|cases|case|obs|events|group|row|state"
AT_THE_END = r"out|end|final|after|post|left"
METERS = r"meter|odometer|counter|mileage|miles|km"
ENTRY = (
    r"start\w*|entry|entered|trunc\w*|begin|install\w*|initial|prior|previous|already|offset|burn in|pre|purchase|"
    r"delivery|receipt"
)
LAST_LOOK = r"inspect\w*|last|readout|lower|prev|previous|checked|from"
DOWNTIME = r"down ?time|down|off ?line|off|idle|outage|paused?|interrupt\w*|stillstand\w*|unpowered"
TRUE_TIME = r"actual|powered|effective|net|energi[sz]ed|achieved|completed"
TIME = r"time|age|zeit|duration|temps|tiempo|\w*stunden"

SYSTEMS = r"line|plant|site|cell"
"""A place, or a thing that is repaired."""
PLACES = r"ovens?|chambers?|racks?|bench|site|lab|laboratory|leg|board|tray|fixture|rig|stand|ofen|kammer|four|horno"
TRIALS = r"re ?test|attempt|trial|round|try|submission|test (run|no|number|id|#)|run( no| number| id)?|test|versuch"
PEOPLE_AND_PLACES = (
    rf"{PLACES}|operator|tech|technician|engineer|inspector|tester|user|by|owner|name of|"
    r"(last|first|sur) ?name|pru(e?)fer|bediener|shift|"
    r"plant|line|location|room|city|country|region|customer|vendor|supplier|maker|manufacturer"
)
CONDITIONS = r"temp|temperatur\w*|volt\w*|vdd|vcc|bias|humid\w*|rh|pressure"
HARMLESS = (
    rf"{PEOPLE_AND_PLACES}|{MODES}|{CONDITIONS}|temp\w*|deg\w*|current|load|stress|"
    r"speed|rpm|hz|power|resistance|torque|force|mass|size|length|width|thickness|diameter|capacity|cost|price|model|"
    r"product|type|family|variant|part (no|number|num)|p n|pn|package|material|colou?r|grade|class|rev|revision|"
    r"version|"
    r"firmware|wafer|date|year|month|week|day|notes?|comments?|remarks?|description|rownames|row|index|unnamed|group|"
    r"cell|zone|condition|level|project|order|spec|method|standard|sex|gender|smart|bin|code|spares?|step|shelf|"
    r"bay|priority"
)
"""Conditions and circumstances. That two rows share one says nothing of their being one unit."""
IDENTITY = (
    r"id|no|nr|num|number|#|serial\w*|sn|tag|barcode|uuid|vin|asset|dut|device|drive|disk|item|sample|specimen|"
    r"machine|engine|vehicle|system|socket|slot|position|channel|station|\w*nummer|numero"
)
_PLACE_IN_PATH = re.compile(rf"(?<![a-z])(?:{PLACES})(?:[ _=-]*(?:\d+|[a-z](?![a-z]))|=[^/\\]+)")


@lru_cache(maxsize=1 << 12)
def plain(header: str) -> str:
    """The header's words, without accents."""
    return re.sub("(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFD", header_words(header).plain))


@lru_cache(maxsize=1 << 14)
def is_about(header: str, topic: str) -> bool:
    return bool(re.search(rf"(?<!\S)({topic})(?!\S)", plain(header)))


def is_only(header: str, *topics: str) -> bool:
    """Whether the header has no word from outside these topics."""
    return bool(re.fullmatch(rf"(({'|'.join(topics)})( |$))+", plain(header)))


def names_a_place(header: str) -> bool:
    return is_about(header, PLACES) and is_only(header, PLACES, "test|no|nr|number|id|#")


def place_in_path(path: str) -> str:
    """The ovens or benches that a file's name or folders name."""
    return "/".join(_PLACE_IN_PATH.findall(path.casefold()))
