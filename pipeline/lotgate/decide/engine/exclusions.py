"""An excluded failure counts as a withdrawal at its last good time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.failures import failures_of
from ...base.memory import Exclusion
from ...base.spans import WITHDRAWN, Facts, Spans
from .evidence import restore


def without(lot: Mapping[str, Any], exclusions: list[Exclusion]) -> tuple[Spans, Facts, list[Exclusion]]:
    """A lot's spans and facts with these failures set aside, and the exclusions whose failure its log still has."""
    (spans, facts), failures = restore(lot), failures_of(lot)
    count, places, applied = spans.count.copy(), [], []
    for exclusion in exclusions:
        wanted = exclusion.failure
        fitting = [
            place for place, one in failures.items() if count[place] and not one.is_untimed and one.overlaps(wanted)
        ]
        if fitting:
            places.append(place := max(fitting, key=lambda place: failures[place].unit == wanted.unit))
            count[place] -= 1
            applied.append(exclusion)
    gone, ones = spans.take(np.array(places, int)), np.ones(len(places), np.int64)
    gone = replace(
        gone,
        time=np.fmin(gone.time, gone.last_good),
        failed=ones == 0,
        count=ones,
        last_good=np.nan * ones,
        fate=(WITHDRAWN * ones).astype(np.int8),
    )
    spans = Spans.join([replace(spans, count=count), gone])
    spans = spans.take(spans.count > 0)
    inspected = np.array([(~np.isnan(spans.last_good)).any()])
    facts = replace(
        facts, excluded=np.array([len(applied)]), all_failed=facts.all_failed & (not applied), inspected=inspected
    )
    return spans, facts, applied
