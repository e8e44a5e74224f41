"""A backtest in words and figures, for the terminal and the page alike."""

from collections.abc import Callable

import pyarrow.compute as pc

from ..base.numerals import DASH, percent
from ..base.text import plural, visible
from ..base.verdicts import REDUCED, TIGHTENED
from ..decide.backtest.trial import Backtest, Trial
from .figures import Figures

_MOST_NAMED = 20


def comparison(backtest: Backtest) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows of a table, with a column for each config."""
    trials = {"trial": backtest.trial} | ({"against": backtest.against} if backtest.against else {})
    figures = Figures(backtest.trial.time_unit)
    rows: dict[str, Callable[[Trial], str]] = {
        "Accepted": lambda trial: f"{trial.count('verdict', 'accept'):,}",
        "Rejected": lambda trial: f"{trial.count('verdict', 'reject'):,}",
        "Too short to tell": lambda trial: f"{trial.count('verdict', 'too_short'):,}",
        "Invalid": lambda trial: f"{trial.count('verdict', 'invalid'):,}",
        "Share accepted": lambda trial: _range_words(trial.share_range("accept")),
        "Share rejected": lambda trial: _range_words(trial.share_range("reject")),
        "Total life on test": lambda trial: figures.life(trial.total("total_life")),
    }
    if any(plan.switches for trial in trials.values() for plan in trial.config.plans.values()):
        rows["Accepted early"] = lambda trial: f"{trial.count('inspection', REDUCED):,}"
        rows["Tightened"] = lambda trial: f"{trial.count('inspection', TIGHTENED):,}"
    return ["", *trials], [[label, *map(cell, trials.values())] for label, cell in rows.items()]


def _range_words(shares: tuple[float, float] | None) -> str:
    if shares is None:
        return DASH
    least, most = (percent(share, 3) for share in shares)
    return least if least == most else f"{least} to {most}"


def headline(backtest: Backtest) -> str:
    """Return the test time that is saved: against the other config, or else against the tests as they were run."""
    trial, against = backtest.trial, backtest.against
    life = trial.total("total_life")
    if against:
        is_valid_in_both = pc.and_(trial.lots["total_life"].is_valid(), against.lots["total_life"].is_valid())
        life, before = (pc.sum(one.lots["total_life"].filter(is_valid_in_both)).as_py() for one in (trial, against))
    else:
        before = trial.total("life_as_logged")
    other = "the other config" if against else "the tests as they were run"
    if not before:
        return "No lot is valid, so there is no test time to compare."
    if abs(before - life) <= 1e-9 * before:
        return f"The trial takes the same test time as {other}."
    amount = f"{Figures(trial.time_unit).life(abs(before - life))} of total life"
    share = percent(abs(before - life) / before, 3)
    short = ", as far as the records go" if trial.count("verdict", "too_short") else ""
    if life < before:
        return f"The trial saves {amount}, or {share}, against {other}{short}."
    return f"The trial takes a further {amount}, or {share}, against {other}{short}."


def cautions(backtest: Backtest) -> list[str]:
    trial, sentences = backtest.trial, []
    if escaped := trial.reduced_but_rejected:
        sentences.append(f"Would have been accepted early, though the full test rejects: {names(escaped)}.")
    if short := trial.lots.filter(pc.field("verdict") == "too_short")["lot"].to_pylist():
        sentences.append(
            f"Too short to tell: {names(short)}. The trial would have tested on, so it needs more time than is shown. "
            "The shares count these lots both ways."
        )
    if invalid := trial.lots.filter(pc.field("verdict") == "invalid")["lot"].to_pylist():
        sentences.append(f"Invalid, and left out of the figures: {names(invalid)}. `lotgate check` gives the causes.")
    if trial.undated:
        sentences.append(
            f"With no date, and so taken as normal and left out of switching: {plural(trial.undated, 'lot')}."
        )
    return sentences


def names(lots: list[str]) -> str:
    more = f", and {len(lots) - _MOST_NAMED:,} more" if len(lots) > _MOST_NAMED else ""
    return ", ".join(visible(lot, 40) for lot in lots[:_MOST_NAMED]) + more
