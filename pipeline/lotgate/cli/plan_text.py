"""A plan, or a comparison of plans, in the terminal."""

from typing import Any

import numpy as np

from ..base.numerals import UP, down, number, percent, up
from ..plans import compare, curves, mission
from ..plans.at_readpoints import bench_rows
from ..plans.handbook import total_life_words
from ..plans.planning import Plan
from ..plans.resolved import ResolvedPlan
from ..plans.rules import GoalRule, ReadpointRule
from ..plans.shown import shown_by
from ..stats.exponential_design import MOST_UNITS
from ..stats.wald import wald_failures
from .plan_switching import show_switching
from .terminal import heading, say, table, verbatim

_MOST_FAILURES = 10


def show_plan(name: str, plan: ResolvedPlan, keys: dict[str, Any], time_unit: str | None) -> None:
    constants = plan.constants
    labels = [plan.kind, *(f"{key} {constants.get(key)}" for key in ("code", "rule") if key in constants)]
    say((f"{name}: {', '.join(labels)}", "bold"))
    if shown := shown_by(plan, keys, time_unit):
        say(" ".join(shown.sentences), indent=2)
    for sentence in (plan.words, *plan.risk_words, *_facts(plan)):
        say(sentence, indent=2)
    for sentence in plan.cautions.values():
        say(("Warning: ", "yellow"), sentence, indent=2)
    if "reliability" in constants and (plan.has_curve or plan.limits.shape == "exponential"):
        _show_trade(plan)
    if plan.has_curve:
        _show_curve(plan)
        _show_bench(plan)
        _show_savings(plan)
    elif isinstance(plan.rule, GoalRule):
        _show_looks(plan.rule)
    else:
        heading("Chance of acceptance, over all lots of this shape")
        lives = constants.goal * np.array([0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 20])
        band = curves.oc_band(plan, lives)
        table(
            ["true life", "at least", "at most"],
            ([number(x), *map(_chance, row)] for x, row in zip(lives, band, strict=True)),
        )
    show_switching(plan, time_unit)
    heading("For the config")
    verbatim(Plan(keys, plan).to_toml(name))


def _unit_note(plan: ResolvedPlan) -> str:
    if not plan.unit:
        return ""
    if plan.measure.is_stressed:
        return f", in {plan.unit}: lives at use conditions, waits on test"
    return f", in {plan.unit}"


def _chance(value: float) -> str:
    return f"{value:.4f}"


def _facts(plan: ResolvedPlan) -> list[str]:
    if isinstance(plan.rule, GoalRule):
        return []
    time, life = plan.rule.longest_time, plan.rule.longest_life
    if time is not None:
        facts = [f"The test lasts at most {plan.measure.time(time, UP)}."]
    elif life is not None:
        facts = [f"The test ends by {total_life_words(life, plan.scale, plan.measure)}. Give n for clock times."]
    else:
        facts = ["The test has no longest length."]
    if "life_on_test" in (keys := plan.constants):
        facts.append(
            f"Averaged over theta0 and theta1, it takes a total life of {number(keys.life_on_test, 5)}. No test with "
            f"these risks and this cap takes less than {down(keys.least_life_on_test, 5)}."
        )
    if "cost" in plan.constants:
        facts.append(f"The cheapest sample is n = {plan.n}, at a cost of {number(plan.constants.cost)}.")
    if code := compare.nearest_code(plan):
        facts.append(f"The nearest handbook code is {code}.")
    return facts


def _show_curve(plan: ResolvedPlan) -> None:
    heading(f"Operating characteristic (exact){_unit_note(plan)}")
    names = {life: key for key, life in curves.stated_lives(plan).items()}
    rows = [
        [
            names.get(one.mean_life, ""),
            number(one.mean_life),
            _chance(one.accept),
            number(one.failures, 4),
            number(one.wait, 5),
        ]
        for one in curves.oc_table(plan)
    ]
    shown = 4 if rows[0][4] == "–" else 5
    table(
        ["", "mean life", "P(accept)", "expected failures", "expected wait"][:shown], (row[:shown] for row in rows), 1
    )


def _show_trade(plan: ResolvedPlan) -> None:
    heading("Units needed, by the length of the test and the failures allowed")
    lengths, allowed, units = mission.trade(plan.constants, plan.rule)
    rows = zip(lengths.tolist(), units.tolist(), strict=True)
    table(
        ["stop_time", *(f"c = {c}" for c in allowed)],
        ([up(length), *(f"{n:,.0f}" if n <= MOST_UNITS else "too many" for n in row)] for length, row in rows),
    )
    if plan.scale.shape == 1:
        say(
            "A test that is not one mission long assumes a constant failure rate. For wear-out, give weibull_shape.",
            indent=2,
        )


def _show_looks(rule: GoalRule) -> None:
    multiples, power = (
        np.array([2, 5]),
        "" if rule.scale.shape == 1 else f", as a sum of life^{number(rule.scale.shape)}",
    )
    heading(f"Total life needed{power}, and the chance that a better lot has passed by then")
    header, columns = ["failures"], [[str(k) for k in range(_MOST_FAILURES + 1)]]
    for looks, label in (("once", "one look"), ("any", "any look")):
        lives, chances = curves.lives_needed(rule, looks, _MOST_FAILURES, multiples)
        header += [label, *(f"{multiple} × goal" for multiple in multiples)]
        columns += [list(map(up, lives)), *(list(map(_chance, row)) for row in chances)]
    table(header, zip(*columns, strict=True))
    say(
        "For one look, choose a row before the test. With any look, a lot that misses one row may still meet a "
        "later one.",
        indent=2,
    )
    if rule.limits.shape != "exponential":
        say(f"These are for a constant failure rate. Shape {rule.limits.shape} needs at least as much.", indent=2)


def _show_bench(plan: ResolvedPlan) -> None:
    if isinstance(plan.rule, ReadpointRule):
        heading("For the test bench")
        table(
            ["readpoint", "add for a failure", "take off for a survivor", "accept up to", "reject from"],
            ([number(cell, 5) for cell in row] for row in bench_rows(plan.rule)),
        )
        say(
            "Round each readpoint's step to 0.01. The last two columns are the failures so far that are sure "
            "to decide a lot with no withdrawals. Between them, go by the score.",
            indent=2,
        )
        return
    keys, rows = plan.constants, curves.bench_table(plan)
    if "h0" in keys and "alpha" in keys:
        heading("Wald's approximate expected failures, for his own lines")
        ratio = (keys.theta1 / keys.theta0) ** plan.scale.shape
        approximations = wald_failures(ratio, keys.alpha, keys.beta)
        table(["at 0", "at theta1", "at s", "at theta0"], [[number(value, 3) for value in approximations]])
    if not rows:
        return
    heading("For the test bench" + ("" if "r0" in keys else "; the lines go on past this table"))
    header, cells = (
        ["failures", "reject up to life", "accept at life"],
        [[str(k), down(reject), up(accept)] for k, reject, accept in rows],
    )
    if plan.n and plan.replacement:
        header += ["reject up to time", "accept at time"]
        for line, (_, *lives) in zip(cells, rows, strict=True):
            reject, accept = (life and plan.scale.clock(life / plan.n) for life in lives)
            line += [down(reject), up(accept)]
    table(header, cells)


def _show_savings(plan: ResolvedPlan) -> None:
    if rows := curves.waits_by_sample(plan):
        heading("Expected wait at theta0 with more units, and the saving; the risks stay the same")
        base = (None if plan.replacement else rows[0][1]) or rows[0][2] or 1

        def cell(wait: float | None) -> str:
            return "too few units" if wait is None else f"{number(wait, 5)} ({1 - wait / base:4.0%})"

        table(
            ["units", "not replaced", "replaced"], ([str(n), cell(kept), cell(replaced)] for n, kept, replaced in rows)
        )


def _merged(names: list[str], all_names: list[str]) -> str:
    """One label for plans with equal figures. A kind's rule is named only where it matters."""
    kinds = {name: name.split()[0] for name in all_names}
    labels = [
        kinds[name] if {one for one in kinds if kinds[one] == kinds[name]} <= set(names) else name for name in names
    ]
    return ", ".join(dict.fromkeys(labels)).replace("_terminated", "-term.")


def show_comparison(plans: dict[str, ResolvedPlan | str]) -> None:
    alike: dict[tuple[str, ...], list[str]] = {}
    designed = {name: plan for name, plan in plans.items() if not isinstance(plan, str)}
    for name, plan in designed.items():
        keys = plan.constants
        good, bad = curves.point(plan, keys.theta0), curves.point(plan, keys.theta1)
        longest = curves.stopping_rule(plan).longest_time
        risks = percent(keys.true_alpha), percent(keys.true_beta)
        times = (number(time, 4) for time in (good.wait, bad.wait, longest))
        alike.setdefault((str(plan.n), str(keys.get("r") or keys.r0), *risks, *times), []).append(name)
    rows = [[_merged(names, list(designed)), *cells] for cells, names in alike.items()]
    table(["plan", "units", "r", "true α", "true β", "wait θ0", "wait θ1", "longest"], rows, 1)
    say()
    say("Waits are the expected clock time at each mean life. r is the failure that always rejects.")
    if capped := designed.get("sequential capped"):
        say(f"The capped plan has longest_life = {number(capped.constants.longest_life)}.")
    for name, reason in plans.items():
        if isinstance(reason, str):
            say(f"No {name} plan: {reason}")
    if code := next(filter(None, map(compare.nearest_code, designed.values())), None):
        say(f"The nearest handbook code is {code}.")
