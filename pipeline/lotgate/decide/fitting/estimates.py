"""The table of fits: each sample's figures and bounds, or the reason why it has none."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pyarrow as pa

from ...ingest.words.topics import condition_in
from ...stats.arrays import Array
from ...stats.trend import discoveries
from ...stats.weibull import Ages, Law, life, maximise
from ...stats.weibull_bounds import Posterior
from ...stats.weibull_checks import bends, shapes_differ
from ..engine.results import as_table
from ..model_check import FALSE_WARNING_RATE
from .samples import Samples, heat_of, levels_of, take_samples
from .units import Source

_ENERGY = ("activation_energy", "activation_energy_lower", "activation_energy_upper")
_BOUNDS = ("shape_lower", "shape_upper", "b10_lower", *_ENERGY[1:])
_FIGURES = ("shape", "shape_lower", "shape_upper", "scale", "b10", "b10_lower", *_ENERGY)
_AT_ONCE = 500
"""Groups whose grids are in memory together."""
_NO_MAXIMUM = (
    "The likelihood has no maximum, so the data do not settle a shape. This happens when all the failures share one "
    "time or one inspection. Inspect more often, or test for longer."
)
_NO_BOUNDS = (
    "The data leave the shape open on one side, so there are no bounds. More failures, or more inspections, would "
    "give them."
)
_BENDS = (
    "The points bend away from the line, so one Weibull law does not describe these failures. Look for two failure "
    "modes, or for unlike lots, before you use this shape."
)
_SHAPES_DIFFER = (
    "The shape differs between temperatures, so heat may change how the part fails. One activation energy does not "
    "describe that."
)


@dataclass(frozen=True)
class Fits:
    source: Source
    table: pa.Table
    sample: Array
    """The sample of each row of the table."""
    samples: Samples
    ages: Ages
    law: Law
    place: Array
    """Each sample's group in `ages` and `law`, or -1."""
    is_suspect: Array
    """The samples whose law the data contradict."""

    @property
    def confidence(self) -> float:
        return self.source.config.keys.limits.confidence

    @property
    def unused_conditions(self) -> list[str]:
        """Sentences on the columns that seem to hold a condition of the test, and have no role."""
        inputs = self.source.manifest.inputs
        headers = dict.fromkeys(header for entry in inputs for header in entry["read_as"]["ignored"])
        silenced = self.source.config.input.ignore
        return [
            f"The column {header!r} was not used. If it is the {role} of the test, set "
            f"`{self.source.config.input.under(None).columns_line(**{role: header})}` under [input]. Until then, "
            f"units at every {role} are fitted as alike."
            for header in headers
            if (role := condition_in(header)) and header not in silenced
        ]


def estimate(source: Source) -> Fits:
    samples = take_samples(source)
    size, ages, fitted = len(samples.group), samples.ages, samples.fitted
    figures = {name: np.full(size, np.nan) for name in (*_FIGURES, "bends", "differs")}
    law = Law(np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0))
    if len(fitted):
        ages = ages.merged()
        law = maximise(ages)
        found = np.isfinite(law.shape)
        ages, law, fitted = ages.rows(found[ages.group]), law.take(found), fitted[found]
    for has_energy in (False, True):
        alike = np.flatnonzero(samples.has_energy[fitted] == has_energy)
        for first in range(0, len(alike), _AT_ONCE):
            chosen = alike[first : first + _AT_ONCE]
            heat = heat_of(samples.temperature[fitted[chosen]]) if has_energy else np.zeros(len(chosen))
            own = ages.rows(ages.groups.take(chosen)[1])
            for name, values in figures_of(own, law.take(chosen), heat, source.config.keys.limits.confidence).items():
                figures[name][fitted[chosen]] = values

    place = np.full(size, -1)
    place[fitted] = np.arange(len(fitted))
    bent, differs = (discoveries(figures.pop(name), FALSE_WARNING_RATE) for name in ("bends", "differs"))
    notes = samples.notes | {
        _NO_MAXIMUM: np.isin(np.arange(size), samples.fitted) & (place < 0),
        _NO_BOUNDS: (place >= 0) & np.isnan(figures["shape_lower"]),
        _BENDS: bent,
        _SHAPES_DIFFER: differs,
        "Some of its lots are invalid, and were left out. The findings say why.": source.left_out[samples.group] > 0,
    }
    order = np.argsort(samples.group, kind="stable")
    return Fits(
        source, _table(source, samples, figures, notes).take(order), order, samples, ages, law, place, bent | differs
    )


def figures_of(ages: Ages, law: Law, heat: Array, confidence: float) -> dict[str, Array]:
    """The heat varies in every group, or is 0 in all. The lives hold at `heat`."""
    posterior = Posterior.of(ages, law)
    figures = {
        "shape": law.shape,
        "shape_lower": posterior.shape_bound(1 - confidence),
        "shape_upper": posterior.shape_bound(confidence),
        "scale": life(ages, law, -math.expm1(-1), heat),
        "b10": life(ages, law, 0.1, heat),
        "b10_lower": posterior.life_bound(0.1, heat, 1 - confidence),
        "bends": bends(ages, law),
    }
    if ages.heat.any():
        energies = law.activation_energy, posterior.energy_bound(1 - confidence), posterior.energy_bound(confidence)
        figures |= dict(zip(_ENERGY, energies, strict=True)) | {"differs": shapes_differ(ages, levels_of(ages.heat))}
    is_contained = posterior.is_contained
    return {name: np.where(is_contained, one, np.nan) if name in _BOUNDS else one for name, one in figures.items()}


def _table(source: Source, samples: Samples, figures: dict[str, Array], notes: dict[str, Array]) -> pa.Table:
    sets, which = np.unique(np.column_stack(list(notes.values())), axis=0, return_inverse=True)
    sentences = [" ".join(compress(notes, said)) or None for said in sets]
    return as_table(
        {
            "group": pa.array(source.groups, pa.string()).take(samples.group),
            "units": samples.units,
            "failures": samples.failures,
            **figures,
            "mode": pa.array(source.modes, pa.string()).take(pa.array(samples.mode, mask=samples.mode < 0)),
            "temperature": samples.temperature,
            "left_out": source.left_out[samples.group],
            "note": pa.array(sentences, pa.string()).take(which.ravel()),
        }
    )
