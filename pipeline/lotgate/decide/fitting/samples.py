"""What is fitted: each group, and each of its failure modes. This settles which of them the data can support."""

from dataclasses import dataclass

import numpy as np

from ...base.spans import any_of, greatest, least
from ...plans.stress import CONDITIONS
from ...stats.arrays import Array
from ...stats.stress import BOLTZMANN, ZERO_CELSIUS
from ...stats.weibull import Ages
from .units import LEAST_RANGE, TEMPERATURE, Source

LEAST_FAILURES = 3
"""With a fitted activation energy, one more."""
MOST_MODES = 20


@dataclass(frozen=True)
class Samples:
    """An entry for each row of the result. The groups come first."""

    group: Array
    mode: Array
    units: Array
    failures: Array
    has_energy: Array
    temperature: Array
    """That at which the scale and B10 hold. NaN if it is not known."""
    notes: dict[str, Array]
    """Each sentence, and the samples that it is said of."""
    fitted: Array
    """The samples that `ages` holds."""
    ages: Ages


def heat_of(temperature: Array) -> Array:
    return -1 / (BOLTZMANN * (temperature + ZERO_CELSIUS))


def temperature_of(heat: Array) -> Array:
    return -1 / (BOLTZMANN * heat) - ZERO_CELSIUS


def levels_of(heat: Array) -> Array:
    """Temperatures to the nearest 5 °C."""
    return np.round(temperature_of(heat) / LEAST_RANGE)


def take_samples(source: Source) -> Samples:
    units, config = source.units, source.config
    group, mode, sample, row = _by_mode(source)
    size, temperature = len(group), units.temperature[row]
    failed = units.failed[row] & ((mode[sample] < 0) | (units.mode[row] == mode[sample]))

    def extent(values: Array, which: Array | slice = slice(None)) -> tuple[Array, Array]:
        return least(sample[which], values[which], size, np.nan), greatest(sample[which], values[which], size, np.nan)

    (coolest, hottest), (low, high) = extent(temperature), extent(temperature, failed)
    varies, has_energy = hottest - coolest >= LEAST_RANGE, high - low >= LEAST_RANGE
    is_unknown = varies & any_of(sample, np.isnan(temperature), size)
    # With failures at one temperature the energy has no finite estimate, and the other units say nothing of the shape.
    is_narrowed = varies & ~has_energy & ~np.isnan(low)
    is_kept = ~is_narrowed[sample] | (np.abs(temperature - ((low + high) / 2)[sample]) < LEAST_RANGE)

    factor, in_use = units.factor[row], np.full(len(row), np.nan)
    for place, plan in enumerate(config.plans.values()):
        if TEMPERATURE.coefficient in (stress := plan.constants.get("stress", {})):
            own = (units.plan[row] == place) & ~np.isnan(temperature)
            in_use[own] = stress[TEMPERATURE.use]
            by_plan = own & ~has_energy[sample]
            factor[by_plan] *= TEMPERATURE.factor(stress, temperature[by_plan])
    use, tested = (
        extent(in_use)[0],
        np.where(has_energy, coolest, np.where(is_narrowed, low + high, coolest + hottest) / 2),
    )

    failures = np.bincount(sample, units.count[row] * failed, size).astype(np.int64)
    is_few = failures < LEAST_FAILURES + has_energy
    notes = {
        f"There are too few failures. A fit needs {LEAST_FAILURES}, or {LEAST_FAILURES + 1} with an activation "
        "energy.": is_few,
        "Its temperatures differ, and some lots have none. Give each lot its temperature.": is_unknown & ~is_few,
        "Failures came at only one temperature, so there is no activation energy. Only the units at that temperature "
        "were fitted.": is_narrowed & ~is_few & ~is_unknown,
    }
    for condition, values in zip(CONDITIONS[1:], units.other_stress[row].T, strict=True):
        lowest, highest = extent(values)
        notes[
            f"Its units were tested at more than one {condition.name}, and the fit takes them as alike. Make each a "
            f"group, or give the plan stress.{condition.coefficient}."
        ] = highest > 1.05 * lowest

    is_fitted = ~is_few & ~is_unknown
    heat = np.where(has_energy[sample], heat_of(temperature), 0)
    clocks = (values[row] * factor for values in (units.entry, units.good, units.time))
    columns = (sample, *clocks, failed, units.count[row], heat)
    return Samples(
        group=group,
        mode=mode,
        units=np.bincount(sample, units.count[row] * is_kept, size).astype(np.int64),
        failures=failures,
        has_energy=has_energy,
        temperature=np.where(np.isnan(use), tested, use),
        notes=notes,
        fitted=np.flatnonzero(is_fitted),
        ages=Ages(*(column[is_kept & is_fitted[sample]] for column in columns)),
    )


def _by_mode(source: Source) -> tuple[Array, Array, Array, Array]:
    """Each sample's group and mode; and the sample and the row of each of their units.

    A mode's sample has all the units of its group. Only the commonest modes of the run are taken.
    """
    units, size = source.units, len(source.groups)
    is_named = units.failed & (units.mode >= 0)
    counts = np.bincount(units.mode[is_named], units.count[is_named])
    parts = [(np.arange(size), np.full(size, -1), units.group, np.arange(len(units.group)))]
    for mode in np.argsort(-counts, kind="stable")[:MOST_MODES].tolist():
        has_it = any_of(units.group, is_named & (units.mode == mode), size)
        rows, first = np.flatnonzero(has_it[units.group]), sum(len(part[0]) for part in parts)
        sample = first + (np.cumsum(has_it) - 1)[units.group[rows]]
        parts.append((np.flatnonzero(has_it), np.full(has_it.sum(), mode), sample, rows))
    group, mode_of, sample, row = map(np.concatenate, zip(*parts, strict=True))
    return group, mode_of, sample, row
