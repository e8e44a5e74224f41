"""`lotgate.fit`. The stages are imported on use, so that `import lotgate` stays quick."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from .decide.fitting.estimates import Fits

    Location = str | PathLike[str]


def fit(
    logs: Location | pd.DataFrame | Iterable[Location | pd.DataFrame],
    config: Location | Mapping[str, Any] | None = None,
    lots: Location | pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Fit a Weibull law to each group of lots, and an activation energy where temperatures differ.

    The arguments are those of `audit`, and the config needs no plan. A lot that is invalid or in doubt is left out,
    with a warning. A failure that the config's ledger has excluded still counts, also with a warning.

    Returns
    -------
    DataFrame
        A row for each group, and for each failure mode. Where there are no figures, `note` says why.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"time": [50, 75, 125, 250, 300] + [300] * 5, "status": ["failed"] * 5 + ["survived"] * 5})
    >>> fit(log)[["shape", "b10", "b10_lower"]].round(2).values.tolist()
    [[1.35, 75.27, 10.85]]
    """
    from .base.tables.frames import to_frame
    from .report.fit_exclusions import remark_on_ledger
    from .report.fit_page import finding_lines

    fits = run_fit(logs, config, lots)
    sentences = fits.unused_conditions
    if fits.source.left_out.any():
        sentences += finding_lines(fits)[:3]
    remark = remark_on_ledger(fits.source)
    if remark and remark.has_exclusions:
        sentences.append(remark.sentence)
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=2)
    return to_frame(fits.table)


def run_fit(logs: Any, config: Any, lots: Any, say: Callable[[str], None] = lambda _: None) -> Fits:
    from .config.loading import load_config
    from .decide.fitting.estimates import estimate
    from .decide.fitting.units import read_units
    from .declare.questions import all_questions
    from .formats import formats_of
    from .ingest.files.problems import Unreadable
    from .ingest.inputs import gather, read_inputs
    from .validate.files.whole_input import validate_inputs

    checked = load_config(config or {}, need_plans=False)
    checked = replace(checked, input=checked.input.for_fit())
    inputs = gather(logs, lots, checked)
    try:
        valid = validate_inputs(read_inputs(inputs, formats_of(checked.input), say))
    except Unreadable as error:
        raise all_questions(error, inputs.logs, checked) from None
    source = read_units(valid, checked)
    del valid
    say("Fitting")
    return estimate(source)
