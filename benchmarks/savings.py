"""Exact plans against the handbook's, over the risks by which it indexes them: python -m benchmarks.savings"""

from collections.abc import Iterator
from itertools import product

import pandas as pd

import lotgate

RISKS = (0.01, 0.05, 0.10, 0.25)
RATIOS = (2 / 3, 1 / 2, 1 / 3, 1 / 5, 1 / 10)
STOP_TIMES = (1 / 3, 1 / 5, 1 / 10, 1 / 20)
SLACK = 1e-6
"""Room for the solver: a true risk counts as missed when it exceeds the stated one by more than this."""


def pairs(kind: str, **keys: object) -> Iterator[dict[str, float]]:
    """A row for each pair of risks at which the handbook has a plan. A saving is a share of the handbook's figure."""
    for ratio, alpha, beta in product(RATIOS, RISKS, RISKS):
        asked = {"theta0": 1.0, "theta1": ratio, "alpha": alpha, "beta": beta, **keys}
        exact = lotgate.design(kind, rule="exact", **asked)
        try:
            printed = lotgate.design(kind, rule="handbook", **asked)
        except lotgate.LotgateError:
            continue
        row = {
            rule: max(plan.true_alpha - alpha, plan.true_beta - beta)
            for rule, plan in (("handbook", printed), ("exact", exact))
        }
        if kind == "sequential":
            # The expected total life is θ times the expected failures, so the two save alike.
            for name, life in (("total life at θ0", 1.0), ("total life at θ1", ratio)):
                row[name] = 1 - exact.expected_failures(life) / printed.expected_failures(life)
        else:
            row["units"] = 1 - exact.n / printed.n
        yield row


def show_saving(title: str, savings: pd.Series) -> None:
    low, middle, high = savings.quantile([0, 0.5, 1])
    print(f"  {title}: median {middle:.1%}, from {low:.1%} to {high:.1%}; {(savings > 0).sum()} of {len(savings)} save")


def show_misses(title: str, table: pd.DataFrame) -> None:
    print(f"{title}, {len(table)} plans")
    for rule in ("handbook", "exact"):
        print(f"  {rule}: {(table[rule] > SLACK).sum()} miss a risk, by up to {max(table[rule].max(), 0):.3f}")


def main() -> None:
    sequential = pd.DataFrame(pairs("sequential"))
    show_misses("sequential", sequential)
    for name in ("total life at θ0", "total life at θ1"):
        show_saving(name, sequential[name])
    settings = product(STOP_TIMES, (False, True))
    timed = pd.DataFrame(
        row for time, replaced in settings for row in pairs("time_terminated", stop_time=time, replacement=replaced)
    )
    show_misses("time_terminated", timed)
    show_saving("units, where the handbook keeps both risks", timed.units[timed.handbook <= SLACK])
    show_saving("units, where it misses one", timed.units[timed.handbook > SLACK])


if __name__ == "__main__":
    main()
