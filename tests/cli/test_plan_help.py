"""`plan --help` leads with recipes, and a word of the trade is offered the keys that say it."""

import re

import pytest


def test_the_help_leads_with_three_recipes_that_run(cli):
    opening = cli("plan --help").out.partition("Options:")[0]
    recipes = re.findall(r"(?m)^ +lotgate (plan .*)$", opening)
    assert len(recipes) == 3
    assert "theta0" not in opening
    by_reliability, by_mtbf, shown = (cli(recipe).out for recipe in recipes)
    assert "Put 45 units on test" in by_reliability  # 0.95^45 is just under 0.1.
    assert "Accept with at most 2 failures" in by_mtbf
    assert "a mean life of at least 84,034" in shown  # 77,000 / ln 2.5


@pytest.mark.parametrize("kind", ["time_terminated", "sequential", "compare"])
@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("aql", "give p0 = 0.01"),
        ("LTPD", "give reliability = 0.95"),
        ("mtbf", "give theta1"),
        ("b10", "give reliability = 0.9 and that life as mission_time"),
        ("L1", "give reliability = 0.99 "),
        ("fit", "give fit1"),
        ("sample-size", "give n."),
    ],
)
def test_a_word_of_the_trade_is_offered_its_keys(cli, kind, word, advice):
    done = cli(f"plan {kind} --{word} 5")
    assert done.status == 2
    assert advice in done.err


def test_a_key_that_resembles_none_is_offered_none(cli):
    done = cli("plan time_terminated --colour 5")
    assert "unknown key 'colour'" in done.err
    assert "nearest" not in done.err


@pytest.mark.parametrize(
    ("keys", "advice"),
    [("--theta1 500 --confidence 90", "For 90%, write 0.9."), ("--theta1 5,000 --confidence 0.9", "without commas")],
)
def test_a_figure_in_another_form_is_told_how_to_be_written(cli, keys, advice):
    assert advice in cli(f"plan time_terminated {keys}").err
