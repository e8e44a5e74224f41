"""The rules for printing numbers, and that one value and a column of them follow the same."""

import math

import numpy as np
import pytest

from lotgate.base.numerals import DOWN, NEAREST, UP, amount, amounts, brief, figure, number, tick


@pytest.mark.parametrize(
    ("value", "down", "nearest", "up"),
    [
        (0.0, "0", "0", "0"),
        (1 / 3, "0.333333", "0.333333", "0.333334"),
        (-2 / 3, "-0.666667", "-0.666667", "-0.666666"),
        (0.1 + 0.2, "0.3", "0.3", "0.3"),
        (2302.585093, "2302.58", "2302.59", "2302.59"),
        (999_999.7, "999999", "1000000", "1000000"),
        (1_234_567_890.25, "1234567890", "1234567890", "1234567891"),
    ],
)
def test_six_digits_in_each_direction(value, down, nearest, up):
    for rounding, expected in ((DOWN, down), (NEAREST, nearest), (UP, up)):
        assert number(value, rounding=rounding) == expected


@pytest.mark.parametrize(
    ("value", "down", "nearest", "up"),
    [
        (0.0, "0", "0", "0"),
        (-2 / 3, "-0.6667", "-0.6667", "-0.6666"),
        (0.1 + 0.2, "0.3", "0.3", "0.3"),
        (999.96, "999.96", "999.96", "999.96"),
        (999.9996, "999.9", "1,000", "1,000"),
        (1234.5, "1,234.5", "1,234.5", "1,234.5"),
        (2302.585093, "2,302", "2,303", "2,303"),
        (999_999.7, "999,999", "1,000,000", "1,000,000"),
        (12_345_678_900.25, "12,345,678,900", "12,345,678,900", "12,345,678,901"),
    ],
)
def test_a_sentence_has_four_digits_or_the_five_that_were_logged(value, down, nearest, up):
    for rounding, expected in ((DOWN, down), (NEAREST, nearest), (UP, up)):
        assert amount(value, rounding) == expected
        assert amounts(np.array([value]), rounding).to_pylist() == [expected]


@pytest.mark.parametrize("rounding", [DOWN, NEAREST, UP])
def test_a_column_is_printed_as_each_value_alone(rounding):
    values = 10 ** np.random.default_rng(1).uniform(-4, 14.9, 1000)
    values = np.r_[values, -values[values < 1000], values.round(), values.round(1), 10.0 ** np.arange(-4, 15)]
    assert amounts(values, rounding).to_pylist() == [amount(value, rounding) for value in values.tolist()]


@pytest.mark.parametrize("missing", [None, math.nan, math.inf])
def test_a_value_that_does_not_exist_is_a_dash(missing):
    assert number(missing) == "–"
    assert figure(missing) == "–"


@pytest.mark.parametrize(
    ("value", "rounding", "on_page", "in_sentence"),
    [
        (2.5, NEAREST, "2.5", "2.5"),
        (100.0, NEAREST, "100", "100"),
        (12.399, DOWN, "12.3", "12.3"),
        (45_678.9, DOWN, "45,678", "45,600"),
        (2_341_000.0, UP, "2,341,000", "2.35\u00a0million"),
        (7e9, NEAREST, "7,000,000,000", "7\u00a0billion"),
    ],
)
def test_the_figures_of_a_page(value, rounding, on_page, in_sentence):
    assert figure(value, rounding) == on_page
    assert brief(value, rounding) == in_sentence


def test_the_ticks_of_an_axis():
    assert [tick(value) for value in (0.5, 20_000, 2.5e6, 3e9, 4e12)] == ["0.5", "20,000", "2.5M", "3G", "4e+12"]
