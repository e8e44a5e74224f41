"""Failed units were replaced: a survived row is a socket's whole run, and a failed row an event on its clock."""

from dataclasses import replace

import numpy as np

from ..findings import Error
from ..spans import Facts, Spans
from ..stats.arrays import Array, at_most
from . import inspections
from .layout import Laid, Layout, Terms
from .records import Records


def as_sockets(spans: Spans, terms: Terms) -> Laid:
    size = terms.size
    spans, inspected = inspections.settle(spans, terms)
    template = (
        "A failure comes when no socket is running. With replacement, log a survived row for each socket; or set "
        "failures_only; or give each unit its start."
    )
    last_failure = spans.latest(spans.failed, size)
    outlived = (last_failure >= 0) & ~at_most(last_failure, spans.latest(~spans.failed, size))
    terms.ledger.refuse(Error.LAYOUT_CONFLICT, outlived, template)
    units = spans.total(spans.count * ~spans.failed, size).astype(float)
    spans = replace(spans, start=np.where(spans.failed, spans.time, 0))
    return Laid(spans, Facts.plain(units, replaced=np.ones(size, bool), inspected=inspected), units)


def _claims(records: Records, terms: Terms) -> Array:
    """With `start`, each replacement unit has a row of its own instead."""
    return terms.replaced & ~records.lots_with("start", terms.size)


def _lay(records: Records, terms: Terms, own: Array) -> Laid:
    return as_sockets(records.as_spans(), terms)


LAYOUT = Layout("sockets", _claims, _lay, takes=("last_good",), has_sockets=lambda _: True)
