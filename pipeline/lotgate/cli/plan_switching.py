"""What `lotgate plan` says of a plan's keys `tightened` and `reduced`."""

from ..base.numerals import number, percent, whole_percent
from ..base.text import plural
from ..decide.switching import ACCEPTS_THAT_RELAX, REJECTS_THAT_TIGHTEN, WINDOW
from ..plans.checkpoint import bad_life, bench_words, checkpoint_of, has_fewer_units, risk_with_fall_back
from ..plans.claim import claim_of
from ..plans.resolved import ResolvedPlan
from ..plans.savings import saving
from .terminal import heading, say, table

_MULTIPLES = (1, 3, 10, 30, 100)


def show_switching(plan: ResolvedPlan, time_unit: str | None) -> None:
    if "tightened" in plan.constants:
        heading("Tightened inspection, which needs a ledger")
        say(
            f"After {REJECTS_THAT_TIGHTEN} rejects among {WINDOW} lots in a row, a group's new lots follow the plan "
            f"{plan.constants.tightened!r}. {ACCEPTS_THAT_RELAX} accepts in a row under that plan bring it back.",
            indent=2,
        )
    if "reduced" in plan.constants:
        _show_checkpoint(plan, time_unit)
        _show_cost(plan)
        _show_savings(plan)


def _show_checkpoint(plan: ResolvedPlan, time_unit: str | None) -> None:
    terms, checkpoint = plan.constants.reduced, checkpoint_of(plan)
    heading("Reduced testing, which needs a ledger")
    for sentence in (
        f"A group earns it with {plural(terms['after'], 'accept')} in a row. One lot in {terms['full_every']} still "
        "runs in full.",
        f"The checkpoint is {bench_words(checkpoint, time_unit)}, with no failure. The full plan needs "
        f"{bench_words(plan, time_unit)}.",
        "A failure before the checkpoint rejects nothing. It sends all of the group's reduced lots on to the full "
        "plan, with the time that they have.",
        f"A reduced lot's certificate says only this: {claim_of(checkpoint, time_unit).words}",
    ):
        say(sentence, indent=2)


def _show_cost(plan: ResolvedPlan) -> None:
    terms = plan.constants.reduced
    risk = terms["risk"]
    say(
        f"What a slip can cost: if the mean life falls to {plan.measure.life(bad_life(plan))} or less, the bad lots "
        f"that are accepted early number at most {number(risk / (1 - risk), 3)} on average. The chance of 3 or more "
        f"is at most {percent(risk**3)}. One such lot passes with a risk of up to "
        f"{percent(risk_with_fall_back(plan))}.",
        indent=2,
    )
    if not has_fewer_units(plan):
        say(
            ("Warning: ", "yellow"),
            "a shortened test cannot see new wear-out that begins after the checkpoint, and the bound above does not "
            f"cover that. Only the lots that run in full, one in {terms['full_every']}, can show it.",
            indent=2,
        )


def _show_savings(plan: ResolvedPlan) -> None:
    heading("Test time saved by reduced testing")
    rows = []
    for multiple in _MULTIPLES:
        life = multiple * bad_life(plan)
        if (saved := saving(plan, life)) is None:
            say("That depends on when this plan's lots are looked at. `lotgate backtest` shows it.", indent=2)
            return
        rows.append([number(life), str(multiple), whole_percent(saved.early), whole_percent(saved.life)])
    table(["mean life", "times theta1", "lots accepted early", "total life saved"], rows)
    say("This is for lots that are tested one at a time. Lots that overlap save less.", indent=2)
