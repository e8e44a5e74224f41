"""Each lot's plan: from the lots file, else the log, else the first pattern that matches, else the default.

A lot that the ledger knows keeps the plan under which it was first seen.
"""

import re
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.findings import Error
from ...base.findings.by_lot import LotFindings
from ...base.lot_names import fold
from ...base.tables.cells import distinct, mask, matches
from ...config.loading import Config
from ...job import Job
from ...stats.arrays import Array
from .roster import Roster


@dataclass(frozen=True)
class ChosenPlans:
    """What tonight's files and the config say, whatever the ledger knows."""

    plan: Array
    """Each lot's place in the config's plans, or -1."""
    named: pa.Array
    """The plan that the lots file names, or else the first by name in the log."""
    last_in_log: pa.Array
    is_conflicting: Array


def choose_plans(rows: pa.Table, roster: Roster, config: Config) -> ChosenPlans:
    named, last, is_conflicting = roster.plan, roster.plan, np.zeros(len(roster.names), bool)
    if "plan" in rows.column_names:
        first, last = _plans_in_log(rows, roster)
        is_conflicting = mask(pc.not_equal(first, last)) & mask(named.is_null())
        named = pc.coalesce(named, first)
    known = pa.array(list(config.plans), pa.string())
    plan = np.where(is_conflicting, -1, np.asarray(pc.index_in(named, known).fill_null(-1)))
    unnamed = np.flatnonzero(mask(named.is_null()))
    default = -1 if config.default_plan is None else list(config.plans).index(config.default_plan)
    plan[unnamed] = _by_pattern(roster.names.take(unnamed), config, default)
    return ChosenPlans(plan, named, last, is_conflicting)


def assign_plans(rows: pa.Table, roster: Roster, job: Job, by_lot: LotFindings) -> Array:
    """Return each lot's place in the config's plans, or -1."""
    config = job.config
    if not config.plans:  # `check` and `fit` need none.
        return np.full(len(roster.names), -1)
    chosen = choose_plans(rows, roster, config)
    plan = chosen.plan
    if job.memory and job.memory.lots is not None:
        places = roster.places_of(job.memory.lots, config.input.merge_lots)
        plan[places[places >= 0]] = job.memory.plans[places >= 0]

    template = "The log names both plan '{first}' and plan '{last}' for this lot. Keep one."
    names = {"first": chosen.named, "last": chosen.last_in_log}
    by_lot.refuse(Error.CONFLICTING_PLANS, chosen.is_conflicting & (plan < 0), template, **names)
    template = "Its plan '{name}' is not in the config. Add that plan, or correct the name."
    by_lot.refuse(Error.UNKNOWN_PLAN, mask(chosen.named.is_valid()) & (plan < 0), template, name=chosen.named)
    template = (
        "No plan applies to this lot. Set default_plan, give a plan a `lots` pattern, or name one in the lots file."
    )
    by_lot.refuse(Error.NO_PLAN, (plan < 0) & (not job.for_fit), template)
    return plan


def _plans_in_log(rows: pa.Table, roster: Roster) -> tuple[pa.Array, pa.Array]:
    """The first and the last, by name, of the plans on each lot's rows."""
    codes, names = distinct(rows["plan"])
    order = np.asarray(pc.sort_indices(names))
    filled = mask(pc.not_equal(names, ""))[codes]
    lot, rank = roster.of_row[filled], np.argsort(order)[codes[filled]]
    first, last = np.full(len(roster.names), len(names)), np.full(len(roster.names), -1)
    np.minimum.at(first, lot, rank)
    np.maximum.at(last, lot, rank)
    ordered = names.take(order)
    return ordered.take(pa.array(first, mask=last < 0)), ordered.take(pa.array(last, mask=last < 0))


def _by_pattern(names: pa.Array, config: Config, default: int) -> Array:
    """In sorted names, those with a pattern's fixed opening are one run, so thousands of patterns stay cheap."""
    plan = np.full(len(names), -1)
    places = [place for place, patterns in enumerate(config.patterns.values()) for _ in patterns]
    if places:
        merge = config.input.merge_lots
        patterns = pa.array([pattern for patterns in config.patterns.values() for pattern in patterns])
        keys = fold(names, merge)
        order = np.asarray(pc.sort_indices(keys))
        keys = keys.take(order)
        for place, pattern in zip(places, fold(patterns, merge).to_pylist(), strict=True):
            opening = re.split(r"[*?\[]", pattern)[0]
            start = bisect_left(keys, opening, key=str)
            end = bisect_left(keys, opening + "\U0010ffff", start, key=str)
            lots = order[start:end]
            if pattern != opening + "*":
                lots = lots[matches(keys[start:end], _as_regex(pattern))]
            plan[lots[plan[lots] < 0]] = place
    return np.where(plan < 0, default, plan)


def _as_regex(pattern: str) -> str:
    """A glob with `*`, `?`, `[a-c]` and `[!a-c]`, for Arrow, which does not take the output of `fnmatch.translate`."""

    def code(character: str) -> str:
        return f"\\x{{{ord(character):x}}}"

    def part(token: re.Match[str]) -> str:
        if token[2] is None:
            return {"*": ".*", "?": "."}.get(token[0]) or code(token[0])
        spans = (sorted((low, high or low)) for low, high in re.findall(r"(?s)(.)(?:-(.))?", token[2]))
        return f"[{'^' if token[1] else ''}{''.join(f'{code(low)}-{code(high)}' for low, high in spans)}]"

    return "(?s)^" + re.sub(r"(?s)\[(!?)(.[^\]]*)\]|.", part, pattern) + "$"
