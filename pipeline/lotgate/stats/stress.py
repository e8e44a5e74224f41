"""How much faster a part ages on test than in use. Each factor takes its coefficient, the use and the test."""

from typing import Any

import numpy as np

BOLTZMANN = 8.617333262e-5
"""In eV/K."""
ZERO_CELSIUS = 273.15


def arrhenius(activation_energy: float, use: float, test: Any) -> Any:
    """exp((Ea/k)·(1/T_use − 1/T_test)), for temperatures in °C.

    Examples
    --------
    >>> round(float(arrhenius(0.7, 55, 125)), 4)
    77.6454
    """
    return np.exp(activation_energy / BOLTZMANN * (1 / (use + ZERO_CELSIUS) - 1 / (test + ZERO_CELSIUS)))


def by_voltage(coefficient: float, use: float, test: Any) -> Any:
    """exp(B·(V_test − V_use)).

    Examples
    --------
    >>> round(float(by_voltage(5.5, 1.2, 1.6)), 3)
    9.025
    """
    return np.exp(coefficient * (test - use))


def by_power(exponent: float, use: float, test: Any) -> Any:
    """(test/use)ⁿ, for humidity and for the swing of a temperature cycle.

    Examples
    --------
    >>> float(by_power(3, 40, 80))
    8.0
    """
    return np.power(test / use, exponent)
