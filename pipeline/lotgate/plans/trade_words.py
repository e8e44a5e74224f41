"""The trade's words for a requirement, which are no keys, and the keys that say the same."""

import re
from collections.abc import Iterable

_BY_RELIABILITY = "in a time_terminated plan, with confidence"
_ADVICE = {
    r"mt[bt]f|mean_?life|theta": (
        "For the mean life that must be shown, give theta1, or in a demonstration goal. For one that should pass, "
        "give theta0."
    ),
    r"ltpd|rql|lq|lql": (
        f"For an LTPD of 5%, give reliability = 0.95 and the time as mission_time, {_BY_RELIABILITY} = 0.9. Beside an "
        "AQL, give it as p1 = 0.05."
    ),
    r"aql": (
        "For an AQL of 1%, give p0 = 0.01 and the risk alpha, in a time_terminated plan. That also needs an LTPD as "
        "p1, its risk beta, and stop_time."
    ),
    r"fits?|(max_)?failure_rate|lambda": (
        "For the failure rate that must be shown, in failures per 10⁹ hours, give fit1, or in a demonstration goal_fit."
    ),
    r"sample_?size|samples?|units|ss|qty": "For the number of units on test, give n.",
    r"ac|accept(ance)?_(number|on)|(allowed_|max_)?failures(_allowed)?": "For the failures allowed, give c.",
    r"duration|hours|cycles|test_(time|hours|length)": (
        "For the length of the test, give stop_time; or total_life, if it is summed over the units."
    ),
    r"cl|confidence_level": "Give confidence, as 0.9 for 90%.",
    r"af|acceleration_factor": "Give acceleration.",
    r"ea": "Give stress.activation_energy, with stress.use_temperature.",
    r"slope|weibull_(beta|slope)": "For the Weibull slope, give weibull_shape. beta is the consumer's risk.",
    r"producers?_risk": "For the producer's risk, give alpha.",
    r"consumers?_risk": "For the consumer's risk, give beta.",
}


def first_with_advice(keys: Iterable[str]) -> str | None:
    """Return a message on the first of these keys that is one of the trade's words."""
    for key in keys:
        if advice := _advice(key.casefold()):
            return f"unknown key {key!r}. {advice}"
    return None


def _advice(word: str) -> str | None:
    if b_life := re.fullmatch(r"[bl]([1-9]\d?)(_?life)?", word):
        percent = int(b_life[1])
        return (
            f"For a B{percent} life, give reliability = {(100 - percent) / 100} and that life as mission_time, "
            f"{_BY_RELIABILITY}."
        )
    return next((advice for pattern, advice in _ADVICE.items() if re.fullmatch(pattern, word)), None)
