"""What a header is about. A topic only says where to look: the column's values must show the rest.

A topic is a pattern for one word or phrase of a header, in lower case and without accents. `BESIDE_X` holds the words
that may stand with the topic X, and leave its meaning as it is.
"""

import re
import unicodedata
from functools import lru_cache

from .headers import header_words

# Failures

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
SURVIVABLE = r"errors?|loss|losses|events?|anomal\w+|incidents?|returns|trips|drop ?outs?"
"""Those of the above that a sound unit may have too."""
FAILING_OR_REJECTS = rf"{FAILING}|rejects?|rej"
FAILURES = r"failures|failed|fails"
"""The plain words, which may head a status as well as a count."""
SYMBOLS = r"f|r|d|nf|n f"
"""As the textbooks and the pass/fail sheets write a number of failures."""
ALLOWANCE = r"allow\w*|limit|max\w*|criteri\w+|threshold|rate|cost|prob\w*|target|accept\w*|expected|predicted|safe"
"""With one of these, a header about failing does not report failures."""
_HOW_IT_FAILED = r"modes?|causes?|mechanisms?|symptoms?|ursache|modo|causa"
MODES = rf"{_HOW_IT_FAILED}|reasons?|ausfallart"
CAUSES = rf"{_HOW_IT_FAILED}|damage|schaden\w*"
"""Any entry under these suggests a failure. A reason may be one for a withdrawal."""
BESIDE_CAUSES = r"root|of|primary|observed|probable"
REPAIRS = r"repair\w*"

# Results

RESULT = r"results?"
OUTCOMES = rf"{RESULT}|outcome|verdict|judge?ment|disposition|go|ergebnis"
RESULTS = rf"{OUTCOMES}|status|p|f|pf|pass|fail|ok|ng|nok|no|or"
"""Also the parts of such headers as "P/F" and "Go or No Go"."""
BESIDE_RESULTS = r"test|final|unit"
BESIDE_OUTCOMES = rf"{BESIDE_RESULTS}|bin|nogo"
STILL_GOOD = r"pass|passed|passes|passing|good|ok|surviving|remaining|working"
PASSING = rf"{STILL_GOOD}|survived|survivors|alive|functional|intact|bestanden|gut|io"
BESIDE_PASSING = r"is|still|test"
YIELD = r"yield|ausbeute|pass rate"
BESIDE_YIELD = r"test|final|percent|pct"
MEASURES = r"param(eter)?s?|measurements?|measurand|metrics?|characteristics?|merkmal"
BESIDE_MEASURES = r"test|name"

# Counts

FREQUENCY = r"freq|frequency"
"""A count of like units, or the speed of a fatigue test."""
COUNTING = (
    rf"counts?|cnt|qty|quantit\w+|{FREQUENCY}|weights?|wt|n|nb|num|number|pieces|pcs|units|multiplicity|reps|"
    r"replicates|anzahl|menge|stu(e?)ck\w*|stk|ha(e?)ufigkeit|nombre|effectifs?|cantidad|frecuencia|many"
)
BESIDE_COUNTING = (
    r"of|de|in|how|no|total|unit|items|parts|samples|specimens|devices|cases|case|obs|events|group|row|state"
)
AT_THE_END = r"out|end|final|after|post|left"
CUMULATIVE = r"cum\w*"
SUMMED = rf"total|{CUMULATIVE}|accum\w*|sum|combined|aggregate"
PPM = r"d?ppm"
DERIVED = rf"{CUMULATIVE}|percent\w*|pct|fraction|{PPM}"
"""Numbers that are worked out from the counts."""

# Times

TIME = r"time|age|zeit|duration|temps|tiempo|\w*stunden"
METERS = r"meter|odometer|counter|mileage|miles|km"
ENTERING = r"start\w*|entry|trunc\w*|begin|install\w*|initial|prior"
ENTRY = rf"{ENTERING}|entered|previous|already|offset|burn in|pre|purchase|delivery|receipt"
"""Time from before the test."""
LAST_LOOK = r"inspect\w*|last|readout|lower|prev|previous|checked|from"
BESIDE_LOOKS = r"at|seen"
SCHEDULE = r"next|interval|every"
"""With one of these, a header about inspections tells when they are due."""
WHEN_FOUND = r"at|when|found"
DOWNTIME = r"down ?time|down|off ?line|off|idle|outage|paused?|interrupt\w*|stillstand\w*|unpowered"
STANDSTILL = r"down ?time|off ?line|outage|paused?|interrupt\w*|stillstand\w*|unpowered"
"""Those of the above that are no step of a duty cycle, as "Off time" and "Ramp down time" are."""
TIME_TO_FAILURE = r"ttf|tof|ctf"
BESIDE_TIMES = rf"{TIME}|{METERS}|at|to|of|on|in|first|test|total"
TRUE_TIME = r"actual|powered|effective|net|energi[sz]ed|achieved|completed"
SO_FAR = r"so far|to date"
BESIDE_TRUE_TIME = rf"{SO_FAR}|elapsed|run|done"
EQUIVALENT = r"equiv\w*|eq|accel\w*|simulated|effective|field|use|device"
"""Such times may run ahead of the calendar."""
PLANNED = r"duration|length|planned|target|required|dauer"
PROGRESS = r"elapsed|done|reached|accrued|accumulated"
READPOINT = r"read ?(point|out)|check ?point"
TIME_ON_TEST = rf"{READPOINT}|stress|exposure|aging|ageing|cumulative|elapsed|accumulated"

# Dates

DATE = r"date|datum|time ?stamp"
DATE_OF_CHECK = rf"{DATE}|logged|checked"
_STARTED = r"start(ed)?|begin"
DATE_IN = rf"{_STARTED}|in"
DATE_LOADED = (
    rf"{_STARTED}|load(ed)?|install(ed)?|commissioned|(date|time) in|in date|in service|(put )?on test( since)?|"
    r"\w*beginn|start ?dat(e|um)|debut|inicio"
)
DATE_SEEN = rf"{DATE_OF_CHECK}|read(out|point|ing)?|inspect(ed|ion)|measured|seen"
DATE_OUT = r"end(ed)?|stop(ped)?|finish(ed)?|out|completed"
BESIDE_DATES = r"date|time|test|at|on"
STEPS = r"day|week|wk|ww|month|shift|check|reading|inspection|visit"
"""They are numbered as time passes."""
_NUMBERED = r"no|nr|number|#"
BESIDE_STEPS = rf"test|work|{_NUMBERED}"

# Places, people and tests

SYSTEMS = r"line|plant|site|cell"
"""A place, or a thing that is repaired."""
PLACES = r"ovens?|chambers?|racks?|bench|site|lab|laboratory|leg|board|tray|fixture|rig|stand|ofen|kammer|four|horno"
_BESIDE_PLACES = rf"test|id|{_NUMBERED}"
PEOPLE_AND_PLACES = (
    rf"{PLACES}|operator|tech|technician|engineer|inspector|tester|user|by|owner|name of|"
    r"(last|first|sur) ?name|pru(e?)fer|bediener|shift|"
    r"plant|line|location|room|city|country|region|customer|vendor|supplier|maker|manufacturer"
)
TRIALS = r"re ?test|attempt|trial|round|try|submission|test (run|no|number|id|#)|run( no| number| id)?|test|versuch"
RETESTS = r"re ?test|attempt|trial|try|submission|versuch"
"""Those of the above that are no mere number of a run in the oven."""
TEST_LEG = r"test|leg"
PURPOSE = r"purpose|objective"

# Whether a unit was on test

POWERED = r"powered|biased|energi[sz]ed"
TESTED = rf"valid|included?|use|(on|under) test|stressed|{POWERED}|exposed"
LEFT_OUT = r"excluded?|void|invalid|omit|unstressed|dummy"
BESIDE_FLAGS = r"is"
CONTROLS = r"controls?|ctr?l|cntr?l|ref|reference|baseline|golden|witness|kontrolle|referenz|temoin"
BESIDE_CONTROLS = rf"{BESIDE_FLAGS}|unit|sample"

# Conditions

CONDITIONS = r"temp|temperatur\w*|volt\w*|vdd|vcc|bias|humid\w*|rh|pressure"
_STRESSES = rf"{CONDITIONS}|deg\w*|stress|load"
SETTINGS = rf"{_STRESSES}|plant|site|cell"
"""What may set one part of a sample apart from another."""
_CONDITION_ROLES = {
    "temperature": r"\w*temp|\w*temperatur\w*|deg(rees)? ?[cfk]?|celsius|kelvin|t ?[aj]|t c",
    "voltage": r"volts?|voltage|\w*spannung|v ?(dd|cc|stress|test|bias)|bias",
    "humidity": r"humid\w*|\w*feuchte|rh",
}
_BESIDE_CONDITIONS = (
    rf"{PLACES}|test|stress|set|point|setpoint|actual|measured|avg|average|mean|junction|relative|supply|pct|"
    r"[cfk]|[mk]?v"
)
_NOT_OF_THE_TEST = (
    r"use|usage|field|ambient|room|storage|rated|nominal|delta|rise|drift|drop|out|output|read\w*|threshold"
)
_OTHER_STRESSES = (
    r"currents?|amps?|amperes?|power|watts?|wattage|loads?|force|torque|pressure|freq|frequency|speed|vibration|shock|"
    r"amplitude|stress|strain|duty|ripple|swing|dose|irradiance|flow|concentration|"
    r"\w*strom|leistung|kraft|druck|frequenz|drehzahl|courant|puissance|pression|corriente|potencia|carga|presion"
)
_STRESS_UNITS = r"[mμuk]a|[mk]w|[mk]v|[kmg]?hz|rpm|[hkm]pa|m?bar|psi|kn|lbf|grms"
_BRACKETED_STRESS_UNITS = rf"{_STRESS_UNITS}|a|w|v|n|nm|pa"
_NO_STRESS = rf"{TIME}|{DATE}|id|{_NUMBERED}|hours?|hrs?|cycles|use|rated|leakage|drift|threshold"

# Names of things

SOCKETS = r"socket|slot|position|channel|station"
ON_A_BOARD = rf"{SOCKETS}|pos"
"""Each board has the same ones."""
_MACHINES = r"machine|engine|vehicle|system"
_SERIAL = r"serial\w*|sn|barcode|dut"
SERIALS = rf"{_SERIAL}|s n|uuid|vin"
"""These surely name single units."""
MAYBE_SERIALS = rf"{_SERIAL}|s n|id|tag|device"
ID = r"id"
IDENTITY = (
    rf"{ID}|{_NUMBERED}|num|{_SERIAL}|tag|uuid|vin|asset|device|drive|disk|item|sample|specimen|{_MACHINES}|{SOCKETS}|"
    r"\w*nummer|numero"
)
REPAIRABLE = rf"{IDENTITY}|aircraft|pump|truck|equipment"
_LABEL_OF_A_HOLDER = r"(board|cell|product|package) (serial( no| number)?|sn|s n|barcode)|cell id"

PARTS_OF_A_LOT = r"sample|group|sub ?lot|wafer|split|run|set|bank|shelf|zone|test|condition"
PRODUCTS = r"model|product|family|variant|description|name"

# What a column is not

_CIRCUMSTANCES = rf"{PEOPLE_AND_PLACES}|{MODES}|{_STRESSES}|current|speed|power|notes?|comments?|remarks?|sex|gender"
_AREAS = r"shelf|bay|cell|zone"
HARMLESS = (
    rf"{_CIRCUMSTANCES}|{_AREAS}|temp\w*|rpm|hz|resistance|torque|force|mass|size|length|width|thickness|diameter|"
    r"capacity|cost|price|model|product|type|family|variant|part (no|number|num)|p n|pn|package|material|colou?r|"
    r"grade|class|rev|revision|version|firmware|wafer|date|year|month|week|day|description|rownames|row|index|"
    r"unnamed|group|condition|level|project|order|spec|method|standard|smart|bin|code|spares?|step|priority"
)
"""Conditions and circumstances. That two rows share one says nothing of their being one unit."""
NO_LOT = (
    rf"{_CIRCUMSTANCES}|{_AREAS}|{FAILING}|{ALLOWANCE}|{TIME}|{SOCKETS}|{_MACHINES}|serial\w*|"
    r"indicator|flag|status|result"
)
"""These say how or where units were tested, or what became of them. They do not say which were made together."""

_PLACE_IN_PATH = re.compile(rf"(?<![a-z])(?:{PLACES})(?:[ _=-]*(?:\d+|[a-z](?![a-z]))|=[^/\\]+)")


@lru_cache(maxsize=1 << 12)
def plain(header: str) -> str:
    """Return the header's words, without accents."""
    return re.sub("(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFD", header_words(header).plain))


@lru_cache(maxsize=1 << 14)
def is_about(header: str, *topics: str) -> bool:
    """Whether the header has a word from one of these topics."""
    return bool(re.search(rf"(?<!\S)({'|'.join(topics)})(?!\S)", plain(header)))


def is_only(header: str, *topics: str) -> bool:
    """Whether the header has no word from outside these topics."""
    return bool(re.fullmatch(rf"(({'|'.join(topics)})( |$))+", plain(header)))


def is_just(header: str, topic: str, *beside: str) -> bool:
    """Whether the header has a word from the topic, and no other words but those that may stand beside it."""
    return is_about(header, topic) and is_only(header, topic, *beside)


def names_a_place(header: str) -> bool:
    return is_just(header, PLACES, _BESIDE_PLACES)


def labels_a_holder(header: str) -> bool:
    """Whether it is such as "Board S/N". A board or a cell often holds several units, but it may be the product."""
    return bool(re.fullmatch(_LABEL_OF_A_HOLDER, plain(header)))


def condition_in(header: str) -> str:
    """Return the condition of the test that the header names: temperature, voltage or humidity; or else ""."""
    if is_about(header, _NOT_OF_THE_TEST):
        return ""
    for role, topic in _CONDITION_ROLES.items():
        if is_about(header, topic):
            return role
    return "temperature" if re.search("[°℃]", header) else ""


def names_a_stress(header: str) -> bool:
    """Whether the header's words or its unit name a condition of the test, other than its temperature."""
    if role := condition_in(header):
        return role != "temperature"
    bracket = (header_words(header).bracket or "").strip()
    if is_about(header, _NO_STRESS) or is_about(bracket, _NO_STRESS, "h"):
        return False
    return is_about(header, _OTHER_STRESSES, _STRESS_UNITS) or bool(re.fullmatch(_BRACKETED_STRESS_UNITS, bracket))


def is_plain_condition(header: str) -> bool:
    """Whether the header names a condition of the test itself, and not such as "Coolant temp"."""
    return is_only(header, *_CONDITION_ROLES.values(), _BESIDE_CONDITIONS)


def place_in_path(path: str) -> str:
    """Return the ovens or benches that a file's name or folders name."""
    return "/".join(_PLACE_IN_PATH.findall(path.casefold()))
