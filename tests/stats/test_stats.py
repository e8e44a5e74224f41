"""The numeric parts against independent computations."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from lotgate.stats.boundary import Boundary
from lotgate.stats.bounds import LifeClass
from lotgate.stats.passage import Passage
from lotgate.stats.segments import Segments
from lotgate.stats.stagewise import Stagewise
from lotgate.stats.trend import uniform_sum_p
from lotgate.stats.wald import wald_lines


def test_passage_against_a_sum_by_hand():
    # Accept at 1 with no failure, or at 2 with one that came after 0.25.
    passage, theta = Passage(Boundary.table(np.array([1.0, 2.0]), np.array([0.25]))), 0.7
    accepts = [math.exp(-1 / theta), 0.75 / theta * math.exp(-2 / theta)]
    early = 1 - math.exp(-0.25 / theta)
    assert passage.accept_by_count(np.array(theta)) == pytest.approx(accepts)
    assert passage.failures_at_decision(theta) == pytest.approx(
        [accepts[0], accepts[1] + early, 1 - sum(accepts) - early]
    )
    assert passage.reject_by(np.array([0.25, 2]), np.full(2, theta)) == pytest.approx([early, 1 - sum(accepts)])


@pytest.mark.parametrize(
    "risks", [(0.205, 0.05, 0.1, 12), (0.004, 0.01, 0.1, 3), (0.6, 0.1, 0.1, 78), (0.3, 0.4, 0.1, None)]
)
def test_stagewise_interpolation_is_within_a_thousandth(risks):
    passage = Passage(Boundary.lines(*wald_lines(*risks[:3]), risks[3]))
    lives = np.geomspace(passage.cuts[1] / 5, passage.cuts[min(len(passage.cuts) - 1, 150)], 70)
    for limits, tail in zip(Stagewise(passage, 0.9).rejected(lives), (0.9, 0.1), strict=True):
        assert (passage.reject_by(lives, limits * 0.999) > tail).all()
        assert (passage.reject_by(lives, limits * 1.001) < tail).all()


@pytest.mark.parametrize("terms", [4, 9, 27, 40, 41, 200])
def test_the_p_value_against_scipys_irwin_hall(terms):
    totals = terms / 2 + np.array([-3.3, -2, -0.5, 0, 1, 2.5, 3.3]) * (terms / 12) ** 0.5
    expected = 2 * stats.irwinhall(terms).cdf(np.minimum(totals, terms - totals))
    assert uniform_sum_p(totals, np.full(7, terms)) == pytest.approx(expected, rel=1e-6 if terms <= 40 else 0.01)


@pytest.mark.parametrize("length", [1.05, 1.3, 2, 3, 6])
def test_the_log_concave_bound_against_a_search_over_cut_offs(length):
    def share(cut):
        def mass(rate, end, power=0):
            return integrate.quad(lambda x: x**power * math.exp(-rate * x), 0, end)[0]

        rate = optimize.brentq(lambda rate: mass(rate, cut, 1) / mass(rate, cut) - 1, -300 / cut, 2)
        return mass(rate, length) / mass(rate, cut)

    least = min(share(cut) for cut in length + np.geomspace(1e-3, 30, 150))
    assert LifeClass("log_concave").least_failing(length) == pytest.approx(least, abs=2e-4)


@pytest.mark.parametrize(
    ("life", "length", "least", "most"),
    [
        (LifeClass("ifr"), 0.5, 0, 1 - math.exp(-0.5)),
        (LifeClass("ifr", order=2), 0.5, 0, 1 - math.exp(-0.5 * 2**0.5)),
        (LifeClass("ifr", order=0.5), 0.5, 0, 1),
        (LifeClass("ifra", 0.2), 2, 0.36, 1),
        (LifeClass("ifra", 0.36), 0.5, 0, 0.2),
        (LifeClass("dfr"), 0.5, 1 - math.exp(-0.5), 1),
        (LifeClass("dfr"), 2, 1 - 1 / (2 * math.e), 1),
        (LifeClass("dfr", order=2), 3, 1 - 2 / (3 * math.e) ** 2, 1),
        (LifeClass("dfra", 0.36), 0.5, 0.2, 0.36),
        (LifeClass("dfra", 0.2), 2, 0.2, 0.36),
        (LifeClass("any", 0.2), 1, 0.2, 0.2),
        (LifeClass("any", 0.2), 2, 0.2, 1),
        (LifeClass("unimodal"), 1.25, 0.4, 1),
    ],
)
def test_bounds_by_hand(life, length, least, most):
    assert (life.least_failing(length), life.most_failing(length)) == pytest.approx((least, most))


def test_segments_against_a_loop():
    rng = np.random.default_rng(1)
    sizes = rng.integers(1, 70, 200)
    values, runs = rng.random(sizes.sum()) * 10.0 ** rng.integers(-8, 12, sizes.sum()), Segments(sizes)
    parts = np.split(values, sizes.cumsum()[:-1])
    assert runs.cumsum(values).tolist() == np.concatenate([part.cumsum() for part in parts]).tolist()
    assert values[runs.argsort(values)].tolist() == np.concatenate([np.sort(part) for part in parts]).tolist()
