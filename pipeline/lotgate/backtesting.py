"""`lotgate.backtest`. The stages are imported on use, so that `import lotgate` stays quick."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from .base.errors import LotgateError

if TYPE_CHECKING:
    import pandas as pd

    from .decide.backtest.trial import Backtest
    from .plans.planning import Plan

    Location = str | PathLike[str]


def backtest(
    logs: Location | pd.DataFrame | Iterable[Location | pd.DataFrame],
    config: Location | Mapping[str, Any] | Plan,
    against: Location | Mapping[str, Any] | Plan | None = None,
    lots: Location | pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Show what a config's plans, and their switching, would have done on past lots. No ledger is opened.

    `logs`, `config` and `lots` are those of `audit`. `against` is a second config to compare with, such as today's.

    Returns
    -------
    DataFrame
        A row for each lot. Its `verdict` is ``"too_short"`` if the record ends before the plan has decided.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"lot": ["A", "B"], "time": [500, 300], "status": "survived", "count": 10})
    >>> plan = {"kind": "time_terminated", "n": 10, "r": 1, "stop_time": 400}
    >>> backtest(log, {"plans": {"shorter": plan}})[["verdict", "total_life"]].values.tolist()
    [['accept', 4000.0], ['too_short', 3000.0]]
    """
    from .base.tables.frames import to_frame
    from .report.backtest_page import lots_table

    return to_frame(lots_table(run_backtest(logs, config, against, lots)))


def run_backtest(
    logs: Any, config: Any, against: Any, lots: Any, say: Callable[[str], None] = lambda _: None
) -> Backtest:
    from .config.loading import load_config
    from .decide.backtest.trial import Backtest, run_trial
    from .formats import formats_of
    from .ingest.inputs import gather, read_inputs
    from .validate.files.whole_input import validate_inputs

    logs = list(logs) if isinstance(logs, Iterator) else logs
    if against is not None and "-" in [log for log in (logs if isinstance(logs, list) else [logs]) if type(log) is str]:
        raise LotgateError("each config reads the logs for itself, and standard input can be read once. Give a file.")
    trials = []
    for checked in [load_config(source) for source in (config, against) if source is not None]:
        valid = validate_inputs(read_inputs(gather(logs, lots, checked), formats_of(checked.input), say))
        say("Deciding")
        trials.append(run_trial(valid, checked))
    trial, *others = trials
    for other in others:
        if not other.lots["lot"].equals(trial.lots["lot"]) or other.time_unit != trial.time_unit:
            raise LotgateError(
                "the two configs read other lots from these logs, or read them in other units of time, so they cannot "
                "be compared. Give both the same [input] table."
            )
    return Backtest(trial, others[0] if others else None)
