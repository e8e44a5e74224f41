"""Give each assembled lot the verdict of its plan."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..base.verdicts import INVALID
from ..stats.arrays import Array
from ..validate.lots.assembly import Lots
from . import reduced, reviewed
from .engine.limits import NONE
from .engine.results import Flags, names_of
from .engine.scheduling import decide_all


@dataclass(frozen=True)
class Verdicts:
    """Every array has one entry for each lot, invalid ones too."""

    verdict: Array
    as_logged: Array
    """The plan's verdict with no failure set aside."""
    excluded: Array
    """How many failures reviewers have set aside."""
    flags: Flags
    lacks_limits: Array
    has_sound_data: Array
    """An invalid lot has sound data if its only fault is that no further testing can decide it."""
    figures: pa.Table
    """The rest of the engine's results, with a row for each lot that it was given."""
    row_of_lot: Array
    """Each lot's row in `figures`, or -1."""

    def figures_of(self, names: list[str], is_shown: Array) -> dict[str, pa.ChunkedArray]:
        """Return these columns with an entry for each lot, which is null unless the lot is shown."""
        chosen = self.figures.select(names)
        is_lot_for_lot = is_shown.all() and (np.diff(self.row_of_lot) > 0).all()
        if not is_lot_for_lot:
            chosen = chosen.take(pa.array(self.row_of_lot, mask=~is_shown))
        return dict(zip(names, chosen.columns, strict=True))


def decide(lots: Lots) -> Verdicts:
    """Run each sound lot through its plan, less the failures that reviewers have excluded."""
    context, size = lots.context, lots.context.size
    is_sound = ~context.by_lot.invalid
    results, decided = decide_all(list(context.config.plans.values()), context.plan, lots.spans, lots.facts, is_sound)
    results = reviewed.with_exclusions(reviewed.with_names(results, lots.records), decided, lots)
    results = reduced.with_checkpoints(results, decided, lots)

    flags = {name: _spread(results[name], decided, size, False) for name in names_of(Flags)}
    return Verdicts(
        verdict=_spread(results["verdict"], decided, size, INVALID),
        as_logged=_spread(results["as_logged"], decided, size, INVALID),
        excluded=_spread(results["excluded"], decided, size, 0),
        flags=Flags(**flags),
        lacks_limits=_spread(results["limit_method"], decided, size, NONE) == NONE,
        has_sound_data=is_sound,
        figures=results.drop_columns(["verdict", "as_logged", "excluded", *flags]),
        row_of_lot=_spread(pa.array(np.arange(len(decided))), decided, size, -1),
    )


def _spread(column: pa.Array | pa.ChunkedArray, decided: Array, size: int, otherwise: int) -> Array:
    """Return a value for each of `size` lots, from a column on the decided ones."""
    values = column.to_numpy()
    spread = np.full(size, otherwise, values.dtype)
    spread[decided] = values
    return spread
