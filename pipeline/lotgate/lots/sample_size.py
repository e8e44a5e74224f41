"""Whether a lot has the units that its plan and the lots file state."""

import numpy as np

from ..findings import Caution, Error
from ..layouts.layout import Laid, Terms


def check_units(laid: Laid, terms: Terms) -> None:
    ledger, on_test = terms.ledger, laid.on_test
    ledger.refuse(Error.TOO_FEW_UNITS, laid.facts.units == 0, "Every row of this lot has a count of 0. Add its units.")
    most, least = np.fmax(terms.planned_units, terms.listed_units), np.fmin(terms.planned_units, terms.listed_units)
    template = "It has {units:unit} on test, fewer than the stated {n}. Add the missing rows, or correct n or units."
    ledger.refuse(Error.TOO_FEW_UNITS, on_test < most, template, units=on_test, n=most)
    template = "It has {units} units on test, more than the stated {n}. Check for rows that are logged twice."
    ledger.warn(Caution.EXTRA_UNITS, on_test > least, template, units=on_test, n=least)
