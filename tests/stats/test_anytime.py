"""The bounds that hold at any look, against their worked values and their defining integrals."""

import numpy as np
import pytest
from scipy.integrate import quad

from lotgate.stats.anytime import least_hazard, most_hazard


def test_the_worked_values():
    k = np.array([0, 1, 2, 5, 10, 100, 1000])
    assert most_hazard(k, 0.9) == pytest.approx(
        [2.9848, 5.7496, 7.8792, 13.2591, 21.0533, 133.1702, 1109.4242], abs=6e-5
    )
    assert least_hazard(k[1:5], 0.9) == pytest.approx([0.00657, 0.13378, 1.13817, 3.67245], abs=6e-6)
    assert least_hazard(k[5:], 0.9) == pytest.approx([72.8278, 898.0066], abs=6e-5)
    assert np.isnan(least_hazard(k[:1], 0.9)).all()


def mixture(k, hazard, side):
    """The likelihood ratio, averaged over the rates e^(−side·x) for x > 0."""

    def weighted(x):
        return np.exp(-side * k * x - hazard * np.expm1(-side * x) - x / 2) / 2

    peak, width = abs(np.log(max(k, 0.5) / hazard)), 12 / max(k, 0.05) ** 0.5
    return quad(weighted, max(peak - 5 * width, 0), peak + width, points=[peak], epsabs=0, limit=200)[0]


@pytest.mark.parametrize("confidence", [0.5, 0.6, 0.9, 0.999, 1 - 1e-9])
@pytest.mark.parametrize("k", [0, 1, 2, 7, 255, 256, 999, 1001, 10**5, 10**7, 10**9])
def test_each_bound_is_where_its_mixture_reaches_the_level(k, confidence):
    for side, bound in ((1, most_hazard), (-1, least_hazard))[: 2 if k else 1]:
        (hazard,) = bound(np.array([k]), confidence)
        assert side * (hazard - k) > 0
        assert mixture(k, hazard, side) * (1 - confidence) == pytest.approx(1, rel=1e-5)
