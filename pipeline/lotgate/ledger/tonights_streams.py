"""Which stream each of tonight's lots is in, and what the config and the ledger say of those streams."""

from dataclasses import replace
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from ..base.lot_names import fold_name
from ..base.stages import Stage
from ..base.verdicts import TIGHTENED
from ..decide.switching import Stream, Terms
from ..plans.rules import ReadpointRule
from .facts import Entry, Inspected
from .known_lots import KnownLots
from .notes import retests_in
from .plans import Plans
from .runs import Calendar, seconds_between
from .stream_lots import StreamLot
from .streams import StreamFile, StreamKey
from .tables import key_of
from .visits import Visit

_A_NIGHT = 86_400


def has_switching(plans: Plans) -> bool:
    return any(plan.switches for plan in plans.config.plans.values())


class TonightsStreams:
    def __init__(
        self,
        files: dict[StreamKey, StreamFile],
        lots: pa.Table,
        plans: Plans,
        known: KnownLots,
        calendar: Calendar,
        entry: Entry,
        is_dated: bool,
    ) -> None:
        """`entry` has tonight's number and date, and no facts. `is_dated` is whether the run has an `--as-of`."""
        self.files, self.tonight = files, entry.as_of
        self._lots, self._plans, self._known = lots, plans, known
        self._calendar, self._entry, self._is_dated = calendar, entry, is_dated
        self._retests = retests_in(known.notes)

    def switches(self, key: StreamKey) -> bool:
        plan = self._plans.config.plans.get(key.plan)
        return plan is not None and plan.switches

    def terms_of(self, key: StreamKey) -> Terms:
        plan = self._plans.config.plans.get(key.plan)
        return Terms.of(plan, self._plans.ids[key.plan]) if plan else Terms("")

    def tightened_plan(self, key: StreamKey) -> str:
        return self._plans.config.plans[key.plan].constants.tightened

    def file_of(self, key: StreamKey) -> StreamFile:
        return self.files.get(key, StreamFile(Stream()))

    def has_dates(self, plan: str) -> bool:
        is_known = any(key.plan == plan for key in self.files)
        return is_known or pc.any(pc.and_(pc.equal(self._lots["plan"], plan), self._lots["date"].is_valid())).as_py()

    def keys_in_logs(self) -> list[StreamKey]:
        lots = self._lots.select(["group", "plan", "date", "inspection"]).drop_null()
        pairs = lots.filter(pc.field("inspection") != TIGHTENED).group_by(["group", "plan"]).aggregate([])
        keys = (StreamKey(self._one_spelling(pair["group"]), pair["plan"]) for pair in pairs.to_pylist())
        return [key for key in keys if not self._lacks_group(key)]

    def accepted_early(self, key: StreamKey) -> list[str]:
        """Return the lots that the stream's latest spell has accepted."""
        wanted = {"stage": Stage.EARLY, "group": key.group, "plan": key.plan, "spell": self.file_of(key).spells}
        return sorted(lot for lot, note in self._known.notes.items() if note.get("inspection") == wanted)

    def overdue(self, running: frozenset[str], has_new_life: set[str]) -> frozenset[str]:
        """A run for an earlier night shows nothing of what has happened since, so to it every log is overdue."""
        if (self._calendar.last_run or "") > self.tonight:
            return running
        return frozenset(filter(self._is_due, running - has_new_life))

    def _is_due(self, lot: str) -> bool:
        """Return whether the log of a running lot should have gained something, given that it has not."""
        row = self._known.rows.get(key_of(self._plans.feed, lot))
        if row is None or row.grown is None:
            return True
        grown = self._calendar.date_of(row.grown)
        if self._is_dated and grown == self.tonight:  # This night has run before.
            return False
        return not 0 < seconds_between(grown, self.tonight) < self._waits.get(lot, 0.0) - _A_NIGHT

    @cached_property
    def _waits(self) -> dict[str, float]:
        """The seconds to its next readpoint, for each running lot whose plan fixes those in advance."""
        fixed = [name for name, plan in self._plans.config.plans.items() if isinstance(plan.rule, ReadpointRule)]
        lots = self._lots.select(["lot", "plan_key", "verdict", "seen_seconds_to_readpoint"])
        lots = lots.filter(
            pc.field("plan_key").isin(pa.array(fixed, pa.string())) & (pc.field("verdict") == "continue")
        )
        return dict(zip(lots["lot"].to_pylist(), lots["seen_seconds_to_readpoint"].to_pylist(), strict=True))

    @cached_property
    def _groups(self) -> set[str]:
        return set(pc.unique(self._lots["group"]).to_pylist())

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """Each group by its folded name. A spelling that the ledger has goes before tonight's."""
        tonights = sorted(filter(None, self._groups), reverse=True)
        return {fold_name(group): group for group in [*tonights, *sorted(key.group for key in self.files)]}

    def _one_spelling(self, group: str) -> str:
        return self._spellings.get(fold_name(group), group)

    def _lacks_group(self, key: StreamKey) -> bool:
        """Return whether a lot has no group, though every stream of its plan has one. It may be any supplier's."""
        return key.group == key.plan and key not in self.files and any(key.plan == one.plan for one in self.files)

    def stream_lot(self, visit: Visit) -> StreamLot | None:
        """Return None for a lot that is in no stream which switches, and never was."""
        standing = visit.lot.standing
        key = plan = date = None
        if visit.place is not None:
            group, plan, date = (self._lots[name][visit.place].as_py() for name in ("group", "plan", "date"))
            key = self._key_of(self._one_spelling(group), plan) if plan else None
        if standing.inspected:
            is_as_before = key is None or visit.sighting is None or visit.news.is_log_behind
            if is_as_before or (standing.plan and not self._has_moved(standing.inspected, key)):
                key = StreamKey(standing.inspected.group, standing.inspected.plan)
        elif key is None or not self.switches(key):
            return None
        assert key is not None
        date = None if self._lacks_group(key) else date
        lot = StreamLot.of(visit, key, date, fold_name(visit.lot.name) in self._retests, self._entry)
        if lot.inspected.stage == Stage.TIGHTENED and plan == key.plan:  # The replan that tightened it was undone.
            lot.inspected = replace(lot.inspected, stage=Stage.NORMAL)
        is_open = not (lot.needs_level or lot.before.verdicts_as_logged & {"accept", "reject"})
        if lot.left and is_open:
            lot.inspected = replace(lot.inspected, is_too_lightly_tested=self.file_of(key).stream.level == TIGHTENED)
        return lot

    def _key_of(self, group: str, plan: str) -> StreamKey:
        """A lot under the tightened plan of a stream that is tightened belongs to that stream."""
        for key in self._tightened.get(plan, ()):
            if key.group == group or (group == plan and key.group == key.plan):
                return key
        return StreamKey(group, plan)

    @cached_property
    def _tightened(self) -> dict[str, list[StreamKey]]:
        """The streams that are tightened, by the plan that their new lots follow."""
        streams: dict[str, list[StreamKey]] = {}
        for key, file in self.files.items():
            if file.stream.level == TIGHTENED and self.terms_of(key).can_tighten:
                streams.setdefault(self.tightened_plan(key), []).append(key)
        return streams

    def _has_moved(self, inspected: Inspected, key: StreamKey | None) -> bool:
        """A lot stays in its stream if its group is only left unsaid, or if the whole group has another name now."""
        if key is None or inspected.stage == Stage.TIGHTENED:
            return False
        if key.plan != inspected.plan:
            return True
        is_known = key in self.files or inspected.group in self._groups
        return key.group not in (inspected.group, key.plan) and is_known
