"""The table of fits: each sample's figures and bounds, or the reason why it has none."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...ingest.words.topics import condition_in
from ...stats import weibull_checks
from ...stats.arrays import Array
from ...stats.trend import discoveries
from ...stats.weibull import Ages, Law, life, maximise
from ...stats.weibull_bounds import Posterior
from ...stats.weibull_modes import MOST_CROWDING, with_rivals_placed
from ..engine.results import as_table
from ..model_check import FALSE_WARNING_RATE
from . import notes
from .notes import Note
from .samples import Samples, heat_of, levels_of, take_samples
from .units import Source

_FIGURES = (
    *("shape", "shape_lower", "shape_upper", "scale", "b10", "b10_lower"),
    *("activation_energy", "activation_energy_lower", "activation_energy_upper"),
)
_BOUNDS = tuple(name for name in _FIGURES if name.endswith(("_lower", "_upper")))
_P_VALUES = ("bend_p", "shapes_p")
_AT_ONCE = 500
"""Groups whose grids are in memory together."""


@dataclass(frozen=True)
class Laws:
    """The samples whose likelihood has a maximum. Each is a group of `logged`, of `ages` and of `law`."""

    samples: Array
    logged: Ages
    ages: Ages
    """What was fitted: `logged`, with the failures of rival modes placed within their intervals."""
    law: Law

    def take(self, groups: Array) -> "Laws":
        return Laws(
            self.samples[groups], self.logged.of_groups(groups), self.ages.of_groups(groups), self.law.take(groups)
        )

    def of_sample(self, sample: int) -> "Laws":
        return self.take(np.flatnonzero(self.samples == sample))


class Checks(NamedTuple):
    """Each sample's p-values, or NaN where a check was not made."""

    bend: Array
    shapes: Array
    lots: Array


@dataclass(frozen=True)
class Fits:
    source: Source
    table: pa.Table
    sample: Array
    """The sample of each row of the table."""
    samples: Samples
    laws: Laws
    notes: list[Note]
    checks: Checks

    @property
    def confidence(self) -> float:
        return self.source.config.keys.limits.confidence

    @property
    def unused_columns(self) -> dict[str, str]:
        """The headers that seem to hold a condition of the test and have no role, each with that condition."""
        headers = (header for entry in self.source.manifest.inputs for header in entry["read_as"]["ignored"])
        silenced = self.source.config.input.ignore
        return {header: role for header in headers if (role := condition_in(header)) and header not in silenced}

    @property
    def unused_conditions(self) -> list[str]:
        keys = self.source.config.input.under(None)
        return [
            f"The column {header!r} was not used. If it is the {role} of the test, set "
            f"`{keys.columns_line(**{role: header})}` under [input]. Until then, units at every {role} are fitted as "
            "alike."
            for header, role in self.unused_columns.items()
        ]


def estimate(source: Source) -> Fits:
    samples = take_samples(source)
    laws, is_crowded = _fit_laws(samples)
    figures = _all_figures(samples, laws, source.config.keys.limits.confidence)

    numbers = np.arange(len(samples.group))
    has_law = np.isin(numbers, laws.samples)
    checks = Checks(figures.pop("bend_p"), figures.pop("shapes_p"), _lots_p(samples, laws))
    # The two checks on the shape share one rate of false warnings, since either takes a plan's lines away.
    is_bent, has_unlike_shapes = discoveries(np.array([checks.bend, checks.shapes]), FALSE_WARNING_RATE)
    has_unlike_lots = discoveries(checks.lots, FALSE_WARNING_RATE)[samples.group]
    all_notes = [
        *samples.notes,
        notes.no_maximum(np.isin(numbers, samples.fitted) & ~has_law),
        notes.no_bounds(has_law & np.isnan(figures["shape_lower"])),
        notes.crowded(has_law & is_crowded),
        notes.bends(is_bent),
        notes.shapes_differ(has_unlike_shapes),
        notes.lots_differ(has_unlike_lots & has_law),
        notes.lots_left_out(source.left_out[samples.group] > 0),
    ]
    for name in _BOUNDS:
        figures[name][samples.is_confounded | is_crowded] = np.nan

    order = np.argsort(samples.group, kind="stable")
    table = _table(source, samples, figures, all_notes).take(order)
    return Fits(source, table, order, samples, laws, all_notes, checks)


def _fit_laws(samples: Samples) -> tuple[Laws, Array]:
    """Return the laws, and the samples whose inspections are too far apart to tell their mode from its rivals."""
    is_crowded = np.zeros(len(samples.group), bool)
    if not len(samples.fitted):
        no_law = Law(np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0))
        return Laws(samples.fitted, samples.ages, samples.ages, no_law), is_crowded
    logged = samples.ages.merged()
    laws = _with_maximum(Laws(samples.fitted, logged, logged, maximise(logged)))
    if laws.logged.is_taken_by_rival.any():
        placed, crowding = with_rivals_placed(laws.logged)
        is_crowded[laws.samples] = crowding > MOST_CROWDING
        laws = _with_maximum(Laws(laws.samples, laws.logged, placed, maximise(placed)))
    return laws, is_crowded


def _with_maximum(laws: Laws) -> Laws:
    return laws.take(np.flatnonzero(np.isfinite(laws.law.shape)))


def _all_figures(samples: Samples, laws: Laws, confidence: float) -> dict[str, Array]:
    """Return the figures and the p-values of every sample, with NaN where it has none."""
    figures = {name: np.full(len(samples.group), np.nan) for name in (*_FIGURES, *_P_VALUES)}
    for has_energy in (False, True):
        alike = np.flatnonzero(samples.has_energy[laws.samples] == has_energy)
        for first in range(0, len(alike), _AT_ONCE):
            batch = laws.take(alike[first : first + _AT_ONCE])
            heat = heat_of(samples.temperature[batch.samples]) if has_energy else np.zeros(len(batch.samples))
            for name, values in _figures(batch.ages, batch.law, heat, confidence).items():
                figures[name][batch.samples] = values
    return figures


def _figures(ages: Ages, law: Law, heat: Array, confidence: float) -> dict[str, Array]:
    """The heat varies in every group, or is 0 in all. The lives hold at `heat`."""
    posterior = Posterior.of(ages, law)
    figures = {
        "shape": law.shape,
        "shape_lower": posterior.shape_bound(1 - confidence),
        "shape_upper": posterior.shape_bound(confidence),
        "scale": life(ages, law, -math.expm1(-1), heat),
        "b10": life(ages, law, 0.1, heat),
        "b10_lower": posterior.life_bound(0.1, heat, 1 - confidence),
        "bend_p": weibull_checks.bends(ages, law),
    }
    if ages.heat.any():
        figures |= {
            "activation_energy": law.activation_energy,
            "activation_energy_lower": posterior.energy_bound(1 - confidence),
            "activation_energy_upper": posterior.energy_bound(confidence),
            "shapes_p": weibull_checks.shapes_differ(ages, levels_of(ages.heat)),
        }
    for name in figures.keys() & _BOUNDS:
        figures[name] = np.where(posterior.is_contained, figures[name], np.nan)
    return figures


def _lots_p(samples: Samples, laws: Laws) -> Array:
    """Return the p-value of the check that a group's lots are alike. It is made on all the failures, not by mode."""
    p = np.full(len(samples.group), np.nan)
    whole_groups = np.flatnonzero(samples.mode[laws.samples] < 0)
    if len(whole_groups):
        tested = laws.samples[whole_groups]
        rows = np.flatnonzero(np.isin(samples.ages.group, tested))
        rows = rows[np.lexsort((samples.lot[rows], samples.ages.group[rows]))]
        p[tested] = weibull_checks.lots_differ(samples.ages.rows(rows), laws.law.take(whole_groups), samples.lot[rows])
    return p


def _table(source: Source, samples: Samples, figures: dict[str, Array], all_notes: list[Note]) -> pa.Table:
    is_said = np.column_stack([note.samples for note in all_notes])
    distinct_sets, set_of_sample = np.unique(is_said, axis=0, return_inverse=True)
    sentences = [note.sentence for note in all_notes]
    texts = [" ".join(compress(sentences, chosen)) or None for chosen in distinct_sets]
    return as_table(
        {
            "group": pa.array(source.groups, pa.string()).take(samples.group),
            "units": samples.units,
            "failures": samples.failures,
            **figures,
            "mode": pa.array(source.modes, pa.string()).take(pa.array(samples.mode, mask=samples.mode < 0)),
            "temperature": samples.temperature,
            "left_out": source.left_out[samples.group],
            "note": pa.array(texts, pa.string()).take(set_of_sample.ravel()),
        }
    )
