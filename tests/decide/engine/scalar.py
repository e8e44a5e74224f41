"""A plain reference for one lot: unit by unit, in loops, sharing no code with the engine.

A unit is (start, time, failed). Only a plan's resolved constants are taken from lotgate.
"""

import math

from scipy.optimize import brentq
from scipy.special import gammainc, gammaincc
from scipy.stats import chi2

SLACK = 1e-9


def total_life(units, t):
    return sum(max(0, min(time, t) - start) for start, time, _ in units)


def clock_at(units, life, end):
    low, high = 0, end
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if total_life(units, middle) >= life * (1 - 1e-14) else (middle, high)
    return high


def lines(plan):
    """Functions of the failure count: the accept line, and the reject line."""
    if "accept_at" in plan:
        return lambda k: plan["accept_at"][k], lambda k: math.inf if k == plan["r0"] else plan["reject_at"][k - 1]
    if "h0" in plan:
        r0 = plan.get("r0", math.inf)
        return (
            lambda k: min(plan["h0"] + k * plan["s"], plan["s"] * r0),
            lambda k: math.inf if k == r0 else plan["h1"] + k * plan["s"],
        )
    life = plan.get("total_life") or plan["r"] * plan["acceptability_constant"]
    return lambda k: life, lambda k: math.inf if k == plan["r"] else -1


def by_boundary(plan, units, failures):
    accept_at, reject_at = lines(plan)
    end = max(time for _, time, _ in units)
    for k, time in enumerate([*failures, None]):
        life = total_life(units, end if time is None else time)
        is_on_line = time is not None and life * (1 - SLACK) <= accept_at(k) and plan["kind"] != "failure_terminated"
        if life >= accept_at(k) * (1 - SLACK) and plan.get("early_accept", True) and not is_on_line:
            return "accept", clock_at(units, min(accept_at(k), life), end), k, None
        if time is not None and life * (1 - SLACK) <= reject_at(k + 1):
            passes = not plan.get("early_accept", True) and life >= accept_at(k) * (1 - SLACK)
            return "accept" if passes else "reject", time, k + 1, None
    running = sum(time == end and not failed for _, time, failed in units)
    return (
        "continue",
        None,
        None,
        (accept_at(k) - life) / running if running and plan.get("early_accept", True) else None,
    )


def by_count(plan, units, failures, running):
    """`running` are the ages of the units that the log saw working at its end."""
    r, stop = plan["r"], plan["stop_time"]
    failed = sum(time <= stop for time in failures)
    if failed >= r:
        return "reject", failures[r - 1], r, None
    if failed + sum(time < stop and not gone for _, time, gone in units) < r:
        return "accept", stop, failed, None
    short = failed + sum(time < stop and not gone for _, time, gone in units)
    waits = [stop - age for age in running if age < stop and short - sum(age <= other < stop for other in running) < r]
    return "continue", None, None, min(waits, default=None)


def mixture_excess(hazard, shape, tail):
    """The log of the averaged likelihood ratio, over the 10 at which a 90% bound lies."""
    return math.log(tail(shape, hazard) / 2 / 10) + hazard + math.lgamma(shape) - shape * math.log(hazard)


def most_hazard(k):
    return brentq(mixture_excess, max(k, 1e-6), 10 * k + 10, args=(k + 0.5, gammainc))


def least_hazard(k):
    return brentq(mixture_excess, 1e-6, k, args=(k - 0.5, gammaincc), xtol=1e-16)


def reference(plan, rows, has_start):
    counts = plan["kind"] == "time_terminated" and "total_life" not in plan
    running = [time - start for start, time, failed in rows if not failed and time == max(row[1] for row in rows)]
    rows = [(0, time - start, failed) for start, time, failed in rows] if counts else rows
    units = [row for row in rows if not row[2]] if plan["replacement"] and not has_start else rows
    failures, end = sorted(time for _, time, failed in rows if failed), max(time for _, time, _ in rows)
    all_failed = len(failures) == len(rows)
    stop, k, at_failure = end, len(failures), all_failed
    if plan["kind"] == "demonstration":
        verdict, time, count, wait = None, end, k, None
    else:
        verdict, time, count, wait = (
            by_count(plan, units, failures, running) if counts else by_boundary(plan, units, failures)
        )
    if verdict == "continue" and all_failed and not plan["replacement"]:
        return {"verdict": "invalid"}
    if plan["kind"] == "failure_terminated" or verdict == "reject":
        last = plan["r"] if plan["kind"] == "failure_terminated" else count
        if k >= last:
            stop, k, at_failure = failures[last - 1], last, True
    elif verdict == "accept" and plan["kind"] == "sequential":
        stop, k = time, count
    elif verdict == "accept" or counts:
        stop, at_failure = time if verdict == "accept" else min(end, plan["stop_time"]), False
        k = min(sum(failure <= stop * (1 + SLACK) for failure in failures), plan["r"])
    life = total_life(units, stop)
    result = {"units": len(units), "failures": k, "total_life": life, "theta_hat": life / k if k else None}
    if plan["kind"] != "sequential" or verdict == "continue":
        lower = 2 * life / chi2.ppf(0.9, 2 * k + 2 * (not at_failure)) if life or k else None
        upper = 2 * life / chi2.ppf(0.1, 2 * k) if k else None
        if plan["kind"] == "sequential" and lower is not None:
            lower = life / most_hazard(k)
            upper = life / least_hazard(k) if k else None
        result |= {"mean_lower": lower, "mean_upper": upper}
        result |= {
            "tolerance_lower": lower and lower * -math.log(0.9),
            "tolerance_upper": upper and upper * math.log(10),
        }
    if plan["kind"] == "demonstration":
        verdict = "accept" if (lower or 0) >= plan["goal"] else "reject" if k and upper < plan["goal"] else "continue"
        return result | {"verdict": verdict}
    return result | {"verdict": verdict, "decision_time": time, "decision_failures": count, "time_to_accept": wait}
