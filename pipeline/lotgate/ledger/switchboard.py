"""One night's switching: gather each stream's news, let `switching.advance` judge it, and keep the facts that follow.

A lot's level decides how it is read, and its verdict moves its stream. So an audit decides the lots, asks here, and
decides them again for as long as that changes some lot's order. Orders only move one way, so that soon ends.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..base.errors import LotgateError
from ..base.stages import BEGAN_REDUCED, Order, Stage
from ..base.text import plural, visible
from ..base.verdicts import REDUCED, TIGHTENED
from ..decide.switching import News, Step, Stop, Stream, Switch, advance, no_dates_words
from .facts import Inspected
from .notes import Note
from .snapshot import Announcement
from .store import Batch
from .stream_lots import StreamLot
from .streams import StreamFile, StreamKey, write_stream
from .tonights_streams import TonightsStreams
from .visits import Visit

_MOST_NAMED = 20
_MOST_PASSES = 20


@dataclass
class Settled:
    """What is to be written, once the orders have settled."""

    facts: dict[str, Inspected] = field(default_factory=dict)
    """By lot."""
    files: dict[StreamKey, StreamFile] = field(default_factory=dict)
    switches: dict[StreamKey, list[Switch]] = field(default_factory=dict)


def orders_in(notes: dict[str, Note]) -> dict[str, Order]:
    inspections = ((lot, note.get("inspection")) for lot, note in notes.items())
    return {lot: Order(found["stage"], found["plan"]) for lot, found in inspections if found}


class Switchboard:
    """It lasts through all the passes of one audit."""

    def __init__(self) -> None:
        self.new_orders: dict[str, Order] = {}
        self.tightened_plans: dict[str, str] = {}
        """By lot, for those that start tightened tonight."""
        self._stops: dict[StreamKey, dict[str, Stop]] = defaultdict(dict)
        """Kept from pass to pass, since a hold may be seen only while its lot would be accepted."""
        self._passes = 0
        self._night: TonightsStreams
        self._announced: list[Announcement] = []
        self.found = Settled()

    def consider(self, night: TonightsStreams, visits: Iterable[Visit], orders: dict[str, Order]) -> bool:
        """Return whether some lot was decided under another order than the one that it should have."""
        self._passes += 1
        assert self._passes <= _MOST_PASSES, "the levels of inspection do not settle"
        self._night, self._orders, self._has_changed, self.found = night, orders, False, Settled()
        lots: dict[StreamKey, list[StreamLot]] = defaultdict(list)
        for lot in filter(None, map(night.stream_lot, visits)):
            lots[lot.key].append(lot)
            if lot.left and (lot.before.stage in BEGAN_REDUCED or "accept" in lot.before.verdicts_as_logged):
                self._stops[lot.left][lot.name] = Stop(lot.name, "moved to another stream")
        for own in lots.values():
            own.sort(key=lambda lot: (math.inf if lot.date is None else lot.date, lot.name))

        self._visited = {lot.name for own in lots.values() for lot in own}

        keys = sorted({*night.files, *lots})
        for key in keys:
            self._give_levels(key, lots[key])
        if self._has_changed:  # Until then, a new lot's verdict says nothing.
            return True
        for key in keys:
            self._advance(key, lots[key])
        self._announced = self._announce()
        return self._has_changed

    def _order(self, lot: str, stage: str, key: StreamKey) -> None:
        present = self._orders[lot].stage if lot in self._orders else Stage.NORMAL
        # A reduced lot was decided at its checkpoint already.
        if stage != present and (present, stage) != (Stage.REDUCED, Stage.EARLY):
            self.new_orders[lot], self._has_changed = Order(stage, key.plan), True

    def _give_levels(self, key: StreamKey, lots: list[StreamLot]) -> None:
        night = self._night
        starting = [lot for lot in lots if lot.needs_level]
        for lot in starting:
            if lot.date is None and night.switches(key):
                self._refuse_undated(lot)
        starts = tuple(lot.start for lot in starting if lot.date is not None or not night.switches(key))
        levels = advance(night.file_of(key).stream, night.terms_of(key), News(starts)).levels

        for lot in starting:
            if (level := levels.get(lot.name)) is None:
                continue
            stage = Stage(level)
            if stage == Stage.NORMAL and lot.before.stage in BEGAN_REDUCED:
                stage = Stage.FELL_BACK
            spell = night.file_of(key).spells if level == REDUCED else None
            lot.inspected = replace(lot.inspected, stage=stage, spell=spell)
            if level == TIGHTENED and lot.name not in self.tightened_plans:
                self.tightened_plans[lot.name], self._has_changed = night.tightened_plan(key), True
            if lot.name not in self.new_orders:
                self._order(lot.name, stage, key)

    def _refuse_undated(self, lot: StreamLot) -> None:
        if not self._night.has_dates(lot.key.plan):
            raise LotgateError(no_dates_words(lot.key.plan))
        self._order(lot.name, Stage.UNDATED, lot.key)

    def _is_undated(self, lot: StreamLot) -> bool:
        return lot.name in self._orders and self._orders[lot.name].stage == Stage.UNDATED

    def _news(self, key: StreamKey, lots: list[StreamLot]) -> News:
        night, stops = self._night, self._stops[key]
        starting = [lot for lot in lots if lot.needs_level and not self._is_undated(lot)]
        running = night.file_of(key).stream.running
        running |= {lot.name for lot in starting if lot.inspected.stage == Stage.REDUCED}
        results = []
        for lot in lots:
            result = lot.result(lambda plan_id: plan_id == night.terms_of(key).plan)
            if result:
                results.append(result)
            if (result is None or result.is_accept) and (stop := lot.stop(lot.name in running)):
                stops.setdefault(lot.name, stop)
        return News(
            starts=tuple(lot.start for lot in starting),
            stops=tuple(stops.values()),
            results=tuple(results),
            reached=tuple(lot.name for lot in lots if lot.has_reached_checkpoint),
            overdue=night.overdue(running, {lot.name for lot in lots if lot.has_new_life}),
        )

    def _advance(self, key: StreamKey, lots: list[StreamLot]) -> None:
        night = self._night
        file, news = night.file_of(key), self._news(key, lots)
        step = advance(file.stream, night.terms_of(key), news)
        switches = self._with_lots_named(key, file, step)
        if key in night.files or (night.switches(key) and (news.starts or news.results)):
            spells = file.spells + sum(switch.level == REDUCED for switch in switches)
            since, cause = (night.tonight, switches[-1].cause) if switches else (file.since, file.cause)
            self.found.files[key], self.found.switches[key] = StreamFile(step.stream, spells, since, cause), switches

        moves = _Moves(step)
        for lot in lots:
            self._settle(lot, moves)
        # These lots' logs are as they were, so nothing else has brought them up.
        for name in file.stream.running.difference(self._visited):
            inspected = moves.applied_to(name, Inspected(Stage.REDUCED, *key, file.spells))
            if inspected.stage != Stage.REDUCED:
                self.found.facts[name] = inspected
            self._order(name, moves.stage_tonight(name, inspected), key)

    def _settle(self, lot: StreamLot, moves: "_Moves") -> None:
        inspected = moves.applied_to(lot.name, lot.inspected)
        group, plan = lot.key
        inspected = replace(inspected, group=group, plan=plan, is_stopped=lot.is_stopped, is_retest=lot.is_retest)
        if inspected != lot.after.inspected or inspected.stage != lot.before.stage:
            self.found.facts[lot.name] = inspected
        # A doubt may hold a lot only because it would be accepted. Deciding it again would hide that.
        is_in_doubt = lot.sighting is not None and lot.sighting.verdict == "invalid" and lot.name in self._orders
        if not is_in_doubt and not self._is_undated(lot):
            self._order(lot.name, moves.stage_tonight(lot.name, inspected), lot.key)

    def _with_lots_named(self, key: StreamKey, file: StreamFile, step: Step) -> list[Switch]:
        """The end of a spell lists the lots that it leaves on test, and those that it had accepted."""
        if file.stream.level != REDUCED or not step.switches:
            return step.switches
        end, *later = step.switches
        words = ""
        if step.fell_back:
            words += f" Now in need of the full plan: {_listing(step.fell_back)}."
        if early := self._night.accepted_early(key):
            words += f" Accepted early in the spell that has ended: {_listing(early)}."
        if not later:
            return [end._replace(cause=end.cause + words)]
        return [end, *later[:-1], later[-1]._replace(cause=later[-1].cause + words)]

    def write(self, batch: Batch, feed: str) -> None:
        for key, file in self.found.files.items():
            if file != self._night.files.get(key):
                write_stream(batch, feed, key, file, self.found.switches[key])

    def announcements(self) -> list[Announcement]:
        return self._announced

    def _announce(self) -> list[Announcement]:
        night = self._night
        files = dict.fromkeys(night.keys_in_logs(), StreamFile(Stream())) | self.found.files
        announced = []
        for key, file in sorted(files.items()):
            if night.switches(key):
                stream, terms = file.stream, night.terms_of(key)
                counts = (stream.accepts, stream.reduced_to_come(terms))
                levels = (stream.level, stream.next_level(terms))
                announced.append(Announcement(*key, *levels, *counts, file.since, file.cause))
        return announced


class _Moves:
    """What one step does to the stream's reduced lots."""

    def __init__(self, step: Step) -> None:
        self._stream, self._accepted = step.stream, set(step.accepted_early)
        self._cause = step.switches[0].cause if step.switches else "Its spell did not accept it early."

    def applied_to(self, lot: str, inspected: Inspected) -> Inspected:
        if inspected.stage != Stage.REDUCED or lot in self._stream.running:
            return inspected
        if lot in self._accepted:
            return replace(inspected, stage=Stage.EARLY)
        return replace(inspected, stage=Stage.FELL_BACK, cause=self._cause)

    def stage_tonight(self, lot: str, inspected: Inspected) -> str:
        return Stage.WAITING if lot in self._stream.waiting else inspected.stage


def _listing(lots: list[str]) -> str:
    more = f", and {plural(len(lots) - _MOST_NAMED, 'other')}" if len(lots) > _MOST_NAMED else ""
    return ", ".join(visible(lot, 40) for lot in lots[:_MOST_NAMED]) + more
