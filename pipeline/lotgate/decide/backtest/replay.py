"""Take past lots through the rules of switching, moment by moment."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...base.errors import LotgateError
from ...base.verdicts import ACCEPT, INSPECTIONS, INVALID, NORMAL, REDUCED, REJECT, TIGHTENED
from ...stats.arrays import Array
from ...stats.segments import sort_into_runs
from ..switching import News, Result, Start, Stop, Stream, Terms, advance, no_dates_words
from .records import Records

_SECONDS_AN_HOUR = 3600


class _Kind(IntEnum):
    START = 0
    CHECKPOINT = 1
    END = 2
    TIGHTENED_END = 3


class _Event(NamedTuple):
    moment: tuple[float, ...]
    rank: int
    """Its lot's place in the stream."""
    kind: _Kind


@dataclass(frozen=True)
class Replayed:
    level: Array
    """Each lot's place in `INSPECTIONS`. It is reduced only if it would have left early."""
    undated: int
    """How many lots took no part for want of a date, and so count as normal."""


def replay(records: Records, group: pa.Array) -> Replayed:
    context, date = records.lots.context, records.lots.particulars.date
    plans = list(context.config.plans.items())
    level = np.full(context.size, INSPECTIONS.index(NORMAL))
    switches = context.plan_is(lambda plan: plan.switches)
    is_dated = ~np.isnan(date)
    for plan_index in np.setdiff1d(context.plan[switches], context.plan[is_dated]).tolist():
        raise LotgateError(no_dates_words(plans[plan_index][0]))

    chosen = np.flatnonzero(switches & is_dated)
    if chosen.size:
        group_index = group.dictionary_encode().indices.fill_null(-1).to_numpy()
        order, streams = sort_into_runs([group_index[chosen], context.plan[chosen]], [date[chosen], chosen])
        for lots in np.split(chosen[order], streams.starts[1:]):
            name, plan = plans[context.plan[lots[0]]]
            levels = _Stream(records, lots, Terms.of(plan, name)).levels()
            level[lots] = [INSPECTIONS.index(word) for word in levels]
    return Replayed(level, int((switches & ~is_dated).sum()))


class _Stream:
    """One stream's lots, in order of date. The rules know each by its place in that order."""

    def __init__(self, records: Records, lots: Array, terms: Terms) -> None:
        self._records, self._lots, self._terms = records, lots, terms
        self._verdict, self._tightened_verdict = (
            outcomes.verdict[lots].tolist() for outcomes in (records.full, records.tightened)
        )
        self._has_passed = records.has_passed_checkpoint[lots].tolist()
        # With fewer units, a lot can pass its checkpoint although other units of its record had failed before.
        ends_sooner = records.has_passed_checkpoint & (records.full.time < records.checkpoint.time)
        self._ends_sooner = ends_sooner[lots].tolist()
        self._put_off: set[int] = set()
        self._levels = [NORMAL] * len(lots)

    def levels(self) -> list[str]:
        stream = Stream(self._terms.plan)
        for _, events in groupby(self._events(), lambda event: event.moment):
            if (news := self._news(stream, list(events))) is None:
                continue
            step = advance(stream, self._terms, news)
            stream = step.stream
            for lot, level in step.levels.items():
                self._levels[int(lot)] = TIGHTENED if level == TIGHTENED else NORMAL
            for lot in step.accepted_early:
                self._levels[int(lot)] = REDUCED
        return self._levels

    def _events(self) -> list[_Event]:
        """A lot that starts at the very moment of another's decision starts after it."""
        records, lots = self._records, self._lots
        meets_checkpoint = (records.has_passed_checkpoint | records.has_failed_checkpoint)[lots]
        seconds = records.lots.files.hours * _SECONDS_AN_HOUR
        waits = {
            _Kind.CHECKPOINT: (records.checkpoint.time[lots] * seconds, meets_checkpoint),
            _Kind.END: (records.full.time[lots] * seconds, np.ones(len(lots), bool)),
            _Kind.TIGHTENED_END: (records.tightened.time[lots] * seconds, np.full(len(lots), self._terms.can_tighten)),
        }
        is_valid = records.full.verdict[lots] != INVALID
        has_clock = not np.isnan(waits[_Kind.END][0][is_valid]).any()
        starts = records.lots.particulars.date[lots].tolist()

        def moment(rank: int, kind: _Kind, wait: float) -> tuple[float, ...]:
            if not has_clock:
                return rank, kind
            return (starts[rank] + wait, 0) if wait > 0 else (starts[rank], 1 if kind == _Kind.START else 2)

        events = [_Event(moment(rank, _Kind.START, 0), rank, _Kind.START) for rank in range(len(lots))]
        for kind, (wait, happens) in waits.items():
            ranks = np.flatnonzero(happens)
            events += [
                _Event(moment(rank, kind, seconds_in), rank, kind)
                for rank, seconds_in in zip(ranks.tolist(), wait[ranks].tolist(), strict=True)
            ]
        return sorted(events)

    def _ending_of(self, rank: int) -> _Kind | None:
        """Return the event at which the stream learns the lot's verdict."""
        if rank in self._put_off:
            return _Kind.CHECKPOINT
        return {NORMAL: _Kind.END, TIGHTENED: _Kind.TIGHTENED_END}.get(self._levels[rank])

    def _news(self, stream: Stream, events: list[_Event]) -> News | None:
        """Return None if nothing happens. A lot that has left early tells the stream nothing more."""
        starts, stops, results, reached = [], [], [], []
        for _, rank, kind in events:
            lot, level = str(rank), self._levels[rank]
            if kind == _Kind.START:
                starts.append(Start(lot))
            elif kind == _Kind.CHECKPOINT and lot in stream.running:
                if self._has_passed[rank]:
                    reached.append(lot)
                else:
                    stops.append(Stop(lot, "failed before its checkpoint"))
            elif kind == _Kind.END and lot in stream.running and self._ends_sooner[rank]:
                self._put_off.add(rank)
            elif kind == self._ending_of(rank):
                verdict = (self._tightened_verdict if level == TIGHTENED else self._verdict)[rank]
                if verdict in (ACCEPT, REJECT):
                    results.append(Result(lot, verdict == ACCEPT, level == TIGHTENED))
                elif verdict == INVALID:
                    stops.append(Stop(lot, "was invalid"))
        if not (starts or stops or results or reached):
            return None
        return News(tuple(starts), tuple(stops), tuple(results), tuple(reached))
