"""What is fitted: each group, and each of its failure modes. This settles which of them the data can support."""

from dataclasses import dataclass

import numpy as np

from ...base.spans import any_of, greatest, least
from ...ingest.words.topics import condition_in
from ...stats.arrays import Array, ratio
from ...stats.stress import BOLTZMANN, ZERO_CELSIUS
from ...stats.weibull import Ages
from . import notes
from .notes import LEAST_FAILURES, Note
from .units import LEAST_RANGE, OTHER_CONDITIONS, TEMPERATURE, Source, Units

MOST_MODES = 20
_ONE_SETTING = 1.05
"""Values of another stress that lie within this ratio are one setting."""
_LEAST_DRIFT = 0.02
"""Another stress moves with the temperature if its trend, from the coolest test to the hottest, is this share of it."""


@dataclass(frozen=True)
class Samples:
    """An entry for each row of the result. The groups come first, so a group's number is also that of its sample."""

    group: Array
    mode: Array
    """-1 for all of a group's failures."""
    units: Array
    failures: Array
    has_energy: Array
    is_confounded: Array
    """Whether another stress moves with the temperature."""
    temperature: Array
    """That at which the scale and B10 hold. NaN if it is not known."""
    notes: list[Note]
    fitted: Array
    """The samples that `ages` holds."""
    ages: Ages
    """Its groups are the numbers of the samples, and its rows are in no order."""
    lot: Array
    """For each row of `ages`."""


@dataclass(frozen=True)
class _Members:
    """Which rows of the units are in which sample. A mode's sample has all the units of its group."""

    group: Array
    mode: Array
    """These two have an entry for each sample."""
    sample: Array
    row: Array
    """These two have an entry for each member."""

    def total(self, values: Array) -> Array:
        return np.bincount(self.sample, values, len(self.group))

    def extent(self, values: Array) -> tuple[Array, Array]:
        """Return each sample's least and greatest value, of those that are not NaN."""
        size = len(self.group)
        return least(self.sample, values, size, np.nan), greatest(self.sample, values, size, np.nan)


@dataclass(frozen=True)
class _Temperatures:
    """What its temperatures allow each sample."""

    has_energy: Array
    is_incomplete: Array
    is_narrowed: Array
    """With failures at one temperature the energy has no finite estimate, and the other units say nothing of the
    shape."""
    tested: Array
    """That at which the lives hold, unless a plan gives one for use."""
    keeps_member: Array


def heat_of(temperature: Array) -> Array:
    return -1 / (BOLTZMANN * (temperature + ZERO_CELSIUS))


def temperature_of(heat: Array) -> Array:
    return -1 / (BOLTZMANN * heat) - ZERO_CELSIUS


def levels_of(heat: Array) -> Array:
    """Temperatures to the nearest 5 °C."""
    return np.round(temperature_of(heat) / LEAST_RANGE)


def take_samples(source: Source) -> Samples:
    units, members = source.units, _members(source)
    sample, row = members.sample, members.row
    wanted_mode = members.mode[sample]
    failed = units.failed[row] & ((wanted_mode < 0) | (units.mode[row] == wanted_mode))
    failures = members.total(units.count[row] * failed).astype(np.int64)

    temperatures = _temperatures(members, units.temperature[row], failed)
    factor, use_temperature = _in_use(source, members, temperatures.has_energy)
    heat = np.where(temperatures.has_energy[sample], heat_of(units.temperature[row]), 0)
    stress_notes, is_confounded = _other_stresses(members, units, heat)

    has_enough = failures >= LEAST_FAILURES + temperatures.has_energy
    is_fitted = has_enough & ~temperatures.is_incomplete
    is_kept = temperatures.keeps_member & is_fitted[sample]
    kept, factor = row[is_kept], factor[is_kept]
    return Samples(
        group=members.group,
        mode=members.mode,
        units=members.total(units.count[row] * temperatures.keeps_member).astype(np.int64),
        failures=failures,
        has_energy=temperatures.has_energy,
        is_confounded=is_confounded,
        temperature=np.where(np.isnan(use_temperature), temperatures.tested, use_temperature),
        notes=[
            notes.too_few_failures(~has_enough),
            notes.missing_temperature(temperatures.is_incomplete & has_enough),
            notes.one_temperature(temperatures.is_narrowed & is_fitted),
            *stress_notes,
        ],
        fitted=np.flatnonzero(is_fitted),
        ages=Ages(
            group=sample[is_kept],
            entry=units.entry[kept] * factor,
            good=units.good[kept] * factor,
            time=units.time[kept] * factor,
            failed=failed[is_kept],
            count=units.count[kept],
            heat=heat[is_kept],
        ),
        lot=units.lot[kept],
    )


def _members(source: Source) -> _Members:
    """Only the commonest modes of the run are taken."""
    units, size = source.units, len(source.groups)
    groups, modes = [np.arange(size)], [np.full(size, -1)]
    samples, rows = [units.group], [np.arange(len(units.group))]

    is_named = units.failed & (units.mode >= 0)
    failures_by_mode = np.bincount(units.mode[is_named], units.count[is_named])
    for mode in np.argsort(-failures_by_mode, kind="stable")[:MOST_MODES].tolist():
        has_mode = any_of(units.group, is_named & (units.mode == mode), size)
        sample_of_group = sum(map(len, groups)) + np.cumsum(has_mode) - 1
        rows.append(np.flatnonzero(has_mode[units.group]))
        samples.append(sample_of_group[units.group[rows[-1]]])
        groups.append(np.flatnonzero(has_mode))
        modes.append(np.full(has_mode.sum(), mode))
    return _Members(*map(np.concatenate, (groups, modes, samples, rows)))


def _temperatures(members: _Members, temperature: Array, failed: Array) -> _Temperatures:
    coolest, hottest = members.extent(temperature)
    coolest_failure, hottest_failure = members.extent(np.where(failed, temperature, np.nan))
    varies = hottest - coolest >= LEAST_RANGE
    has_energy = hottest_failure - coolest_failure >= LEAST_RANGE
    is_narrowed = varies & ~has_energy & ~np.isnan(coolest_failure)

    of_failures = (coolest_failure + hottest_failure) / 2
    is_near_failures = np.abs(temperature - of_failures[members.sample]) < LEAST_RANGE
    return _Temperatures(
        has_energy=has_energy,
        is_incomplete=varies & (members.total(np.isnan(temperature)) > 0),
        is_narrowed=is_narrowed,
        tested=np.select([has_energy, is_narrowed], [coolest, of_failures], (coolest + hottest) / 2),
        keeps_member=~is_narrowed[members.sample] | is_near_failures,
    )


def _in_use(source: Source, members: _Members, has_energy: Array) -> tuple[Array, Array]:
    """Return each member's life in use for a unit of life on test, and each sample's temperature of use, or NaN.

    A plan's own activation energy serves only the samples that have none fitted.
    """
    units, row = source.units, members.row
    factor, temperature = units.factor[row], units.temperature[row]
    use_temperature = np.full(len(row), np.nan)
    for plan_index, plan in enumerate(source.config.plans.values()):
        stress = plan.constants.get("stress", {})
        if TEMPERATURE.coefficient in stress:
            follows_plan = (units.plan[row] == plan_index) & ~np.isnan(temperature)
            use_temperature[follows_plan] = stress[TEMPERATURE.use]
            takes_plans_energy = follows_plan & ~has_energy[members.sample]
            factor[takes_plans_energy] *= TEMPERATURE.factor(stress, temperature[takes_plans_energy])
    return factor, members.extent(use_temperature)[0]


def _other_stresses(members: _Members, units: Units, heat: Array) -> tuple[list[Note], Array]:
    """Return the notes on the stresses that no plan allows for, and the samples in which one moves with the heat."""
    found = []
    is_confounded = np.zeros(len(members.group), bool)
    for condition, values in zip(OTHER_CONDITIONS, units.other_stress[members.row].T, strict=True):
        moves, varies = _changes(members, values, heat)
        found += [notes.stress_moves_with_heat(condition, moves), notes.stress_varies(condition, varies)]
        is_confounded |= moves
    for header, values in units.unused_stress.items():
        moves, varies = _changes(members, values[members.row], heat)
        role = condition_in(header)
        found.append(notes.column_moves_with_heat(header, role, moves))
        if role:  # Any other column that merely varies may be a measurement of each unit.
            found.append(notes.column_varies(header, role, varies))
        is_confounded |= moves
    return found, is_confounded


def _changes(members: _Members, values: Array, heat: Array) -> tuple[Array, Array]:
    """Return the samples in which a stress moves with the heat, and the others in which it has several settings."""
    moves = _drift(members, values, heat) > _LEAST_DRIFT
    lowest, highest = members.extent(np.where(values > 0, values, np.nan))
    return moves, (highest > _ONE_SETTING * lowest) & ~moves


def _drift(members: _Members, values: Array, heat: Array) -> Array:
    """Return how far the least-squares line of the values moves over each sample's heats, as a share of their mean."""
    is_known = ~np.isnan(values) & ~np.isnan(heat)
    values = np.where(is_known, values, 0)
    size = members.total(is_known)
    mean_heat = ratio(members.total(np.where(is_known, heat, 0)), size)
    offset = np.where(is_known, heat - mean_heat[members.sample], 0)
    least_offset, greatest_offset = members.extent(offset)
    span = greatest_offset - least_offset
    slope = ratio(members.total(offset * values), members.total(offset**2))
    rise = np.where(span > 1e-6, np.abs(slope) * span, 0)
    return ratio(rise, ratio(members.total(values), size))
