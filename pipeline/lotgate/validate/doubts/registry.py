"""Every rule, in the order in which they run.

The order shows in the results: a lot that several doubts hold gives the first as its reason. A rule must also come
after those to which it yields. So a new rule goes at the end.
"""

from .counted_twice.counts import (
    COUNT_IS_NO_COUNT,
    MERGED_COUNT,
    NAMED_UNIT_WITH_COUNT,
    ROW_FOR_EACH_MEASUREMENT,
    ROWS_OF_TOTALS,
)
from .counted_twice.exports import EARLIER_EXPORT
from .counted_twice.names import REPEATED_NAMES
from .counted_twice.seen_again import DAILY_CHECKS, READPOINT_LISTED_TWICE, SAME_SURVIVORS
from .counted_twice.sockets import ROWS_ARE_SOCKETS
from .counted_twice.spells import SPELL_LISTED_TWICE
from .hidden_failures.counts import FAILURE_COUNTS, LOW_YIELD, TOO_FEW_PASSED, UNNAMED_COUNT, UNNAMED_TALLY
from .hidden_failures.elsewhere import (
    FAILURES_IN_LOTS_FILE,
    FAILURES_IN_TITLE,
    SKIPPED_COPY,
    SKIPPED_FILE,
    SKIPPED_SHEET,
)
from .hidden_failures.words import FAILURE_WORDS, ODD_SURVIVORS
from .overstated_life.calendar import END_IN_THE_FUTURE, TIMES_OUTRUN_DATES
from .overstated_life.dated_rows import LIFE_OUTRUNS_DATES
from .overstated_life.dates import TIMES_ARE_DATES
from .overstated_life.other_times import ANOTHER_TIME, FAILURE_HAS_OWN_TIME, SHORTER_TIMES
from .overstated_life.scale import FILE_IN_ANOTHER_UNIT, PLACEHOLDER_TIME, TIME_OF_WHOLE_ROW, UNIT_IN_TITLE
from .overstated_life.stress import MILDER_TEST, NOT_ON_TEST
from .rule import Rule
from .spellings import LOT_NAME_SPACED_TWICE, LOT_NUMBER_SPELT_TWICE
from .wrong_layout import (
    FORMAT_CHANGED,
    GAPS_IN_SEVERAL_FILES,
    INTERVALS_END_TO_END,
    RUNNING_TOTALS,
    RUNNING_UNITS_DIFFER_IN_AGE,
    SECOND_BLOCK,
)
from .wrong_lots import FAILURES_IN_ANOTHER_FILE, LOT_COLUMN_LOST, LOTS_POOLED, POOLED_RETEST
from .wrong_status import CODES_AGAINST_HEADER, ONE_FAILURE_OR_ALL, ONES_END_THE_TEST, UNUSED_STATUS

RULES: tuple[Rule, ...] = (
    SECOND_BLOCK,
    CODES_AGAINST_HEADER,
    REPEATED_NAMES,
    END_IN_THE_FUTURE,
    FAILURES_IN_ANOTHER_FILE,
    FAILURES_IN_LOTS_FILE,
    FAILURES_IN_TITLE,
    FILE_IN_ANOTHER_UNIT,
    FORMAT_CHANGED,
    GAPS_IN_SEVERAL_FILES,
    INTERVALS_END_TO_END,
    LOT_COLUMN_LOST,
    LOT_NUMBER_SPELT_TWICE,
    LOT_NAME_SPACED_TWICE,
    LOTS_POOLED,
    LOW_YIELD,
    MERGED_COUNT,
    MILDER_TEST,
    NAMED_UNIT_WITH_COUNT,
    ONE_FAILURE_OR_ALL,
    ONES_END_THE_TEST,
    PLACEHOLDER_TIME,
    POOLED_RETEST,
    READPOINT_LISTED_TWICE,
    ROW_FOR_EACH_MEASUREMENT,
    ROWS_ARE_SOCKETS,
    ROWS_OF_TOTALS,
    RUNNING_TOTALS,
    RUNNING_UNITS_DIFFER_IN_AGE,
    SKIPPED_COPY,
    SKIPPED_FILE,
    SKIPPED_SHEET,
    TIME_OF_WHOLE_ROW,
    TIMES_ARE_DATES,
    TIMES_OUTRUN_DATES,
    UNIT_IN_TITLE,
    UNUSED_STATUS,
    FAILURE_COUNTS,
    FAILURE_HAS_OWN_TIME,
    SHORTER_TIMES,
    COUNT_IS_NO_COUNT,
    DAILY_CHECKS,
    EARLIER_EXPORT,
    FAILURE_WORDS,
    ANOTHER_TIME,
    SAME_SURVIVORS,
    TOO_FEW_PASSED,
    ODD_SURVIVORS,
    UNNAMED_COUNT,
    UNNAMED_TALLY,
    NOT_ON_TEST,
    LIFE_OUTRUNS_DATES,
    SPELL_LISTED_TWICE,
)


def rules_that_run(is_finished: bool) -> list[Rule]:
    return [rule for rule in RULES if rule.under_strict or not is_finished]
