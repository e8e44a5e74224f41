"""The order in which lots need attention. It decides which of them a page has room for."""

import numpy as np
import pyarrow.compute as pc

from ..base.tables.cells import mask
from ..stats.arrays import Array
from .model import CONCERNS, Report


def ranks_of(report: Report) -> Array:
    """Return each lot's rank: new recalls, new holds, old recalls, other news, held or running, and then the rest.

    A recall is a hold that may have shipped. Within each of those, the held lots come first, by their concern, and
    then the running ones.
    """
    is_held, is_running = (mask(pc.equal(report.decisions["disposition"], word)) for word in ("hold", "testing"))
    is_recall, is_new = is_held & report.may_have_shipped, report.is_new
    tiers = [is_recall & is_new, is_held & is_new, is_recall, is_new, is_held | is_running]
    tier = np.select(tiers, list(range(len(tiers))), len(tiers))
    state = np.select([is_held, is_running], [0, 1], 2)
    return ((3 * tier + state) * (len(CONCERNS) + 1) + report.concern).astype(np.int16)


def first_lots(ranks: Array, count: int, named: list[int]) -> Array:
    """Return the places of all the `named` lots, and of the first others by rank, up to `count` in all.

    A lot that has left the logs is named by the place -1, and passed over.
    """
    is_named = np.zeros(len(ranks), bool)
    is_named[[place for place in named if place >= 0]] = True
    order = np.argsort(ranks, kind="stable")
    has_room = np.cumsum(~is_named[order]) <= count - is_named.sum()
    return order[is_named[order] | has_room]
