"""`lotgate plan`: its arguments. `plan_text` prints the result."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from ..base.errors import LotgateError
from ..config.key_help import KEY_HELP
from . import options
from .terminal import print_json

_MOST_PLOTTED = 8
_LIST_KEYS = ("accept_at", "reject_at", "readpoints", "lots")
_TEXT_KEYS = ("code", "lots", "revision", "approved_by")
_KEY_SETS = """\b
Each KIND takes one of its sets of keys:
  time_terminated     reliability mission_time confidence; optional c,
                        or good_reliability alpha; stop_time or n
                      | n stop_time confidence, or total_life confidence;
                        optional c: the mean life and FIT that a test shows
                      | theta1 confidence; optional c, stop_time or n
                      | theta0 theta1 alpha beta, or theta1 beta r;
                        optional stop_time or n
                      | alpha beta stop_time, with p0 p1 or rate0 rate1
                      | code theta0 n | theta0 alpha r n | n r stop_time
                      | r total_life
  failure_terminated  code theta0 | theta0 alpha r | theta0 theta1 alpha beta
                      | r acceptability_constant
  sequential          theta0 theta1 alpha beta; optional longest_life,
                        or n readpoints
                      | code theta0 | h0 h1 s r0 | accept_at reject_at
  nonparametric       shape target goal stop_time confidence, with c or
                      alpha good_life; q for a quantile, order for a moment
  demonstration       goal, with optional target q | reliability
                      mission_time; optional looks, terminated
  compare             theta0 theta1 alpha beta: the kinds side by side
"""
_KEY_LINES = (f"  --{key.replace('_', '-'):<16} {words}" for key, words in KEY_HELP.items())
KEYS = "\n".join([_KEY_SETS, "\b", "Keys:", *_KEY_LINES])


def plan(
    words: Annotated[list[str] | None, typer.Argument(metavar="KIND --KEY VALUE", show_default=False)] = None,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="Describe the plans of this config.")] = None,
    name: Annotated[str, typer.Option(help="The plan's name in the output.")] = "plan",
    as_json: options.Json = False,
    plot: options.Plot = None,
) -> None:
    """Design a plan. This prints its rule in words, its true risks, and a block to paste into the config.

    \b
    95% of units must last 1,000 h, at 90% confidence (an LTPD of 5%):
      lotgate plan time_terminated --reliability 0.95 --mission-time 1000 --confidence 0.9

    \b
    An MTBF of 5,000 h, at 90% confidence, on 10 units with 2 failures allowed:
      lotgate plan time_terminated --theta1 5000 --confidence 0.9 --n 10 --c 2

    \b
    The MTBF and FIT that 77 units show in 1,000 h with no failure:
      lotgate plan time_terminated --n 77 --stop-time 1000 --confidence 0.6

    Times are in the unit of your logs: hours, cycles or kilometres.
    """
    from ..config.loading import load_config
    from ..plans import compare
    from ..plans.kinds import resolve
    from ..plans.shown import resolved_keys
    from . import plan_text

    if bool(words) == bool(config) or (words and words[0].startswith("-")):
        raise LotgateError("give either KIND and its keys, or --config FILE. See `lotgate plan --help`.")
    tables: dict[str, dict[str, Any]] = {}
    compared = {}
    time_unit = None
    if not words:
        checked = load_config(config or {})
        plans, tables = checked.plans, checked.plan_tables
        time_unit = checked.input.time_unit
    elif words[0] == "compare":
        compared = compare.compare(_parse_keys(words[1:]))
        plans = {name: plan for name, plan in compared.items() if not isinstance(plan, str)}
    else:
        tables = {name: {"kind": words[0].replace("-", "_"), **_parse_keys(words[1:])}}
        plans = {name: resolve(tables[name])}
    if plot:
        _draw(plans, plot, together=bool(compared))
    if as_json:
        print_json({name: resolved_keys(plan, tables.get(name, {}), time_unit) for name, plan in plans.items()})
    elif compared:
        plan_text.show_comparison(compared)
    else:
        for name, one in plans.items():
            plan_text.show_plan(name, one, tables[name], time_unit)


def _draw(plans: dict[str, Any], path: Path, together: bool) -> None:
    from ..report import charts, plot

    if together:
        plot.save({"Plans for the same risks": charts.compared_charts(plans)}, path)
        return
    drawable = {name: one for name, one in plans.items() if one.kind != "demonstration"} or plans
    if len(drawable) > _MOST_PLOTTED:
        raise LotgateError(f"--plot draws at most {_MOST_PLOTTED} plans. Give one plan's keys instead.")
    plot.save({f"{name} ({one.kind})": charts.plan_charts(one) for name, one in drawable.items()}, path)


def _parse_keys(words: list[str]) -> dict[str, Any]:
    """`--key value`, `--key=value`, `--flag` and `--no-flag`, as a config's table. A list has commas or spaces."""
    given: dict[str, list[str]] = {}
    for word in words:
        if word.startswith("--"):
            key, _, value = word[2:].partition("=")
            key, value = (key[3:], "false") if key.startswith(("no-", "no_")) else (key, value)
            key = key.replace("-", "_")
            if key in given and key not in _LIST_KEYS:
                raise LotgateError(f"--{key} is given twice. Keep one.")
            given.setdefault(key, []).extend([value] if value else [])
        elif given:
            given[key].append(word)
        else:
            raise LotgateError(f"{word!r} is not a key. Write keys as --theta0 1500.")
    table: dict[str, Any] = {}
    for key, values in given.items():
        convert = str if key in _TEXT_KEYS else _scalar
        if key in _LIST_KEYS:
            table[key] = [convert(item) for item in re.findall(r"[^,\s]+", " ".join(values).strip("[]"))]
        else:
            # --stress.use-temperature and --limits.looks fill the plan's own tables.
            outer, _, inner = key.rpartition(".")
            if not isinstance(own := table.setdefault(outer, {}) if outer else table, dict):
                raise LotgateError(f"--{outer} is a table. Give only its keys, as --{key}.")
            own[inner] = convert(" ".join(values)) if values else True
    if table.get("reduced") is True:
        table["reduced"] = {}
    return table


def _scalar(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "yes": True, "false": False, "no": False}.get(text.lower(), text)
