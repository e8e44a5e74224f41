"""From the table of tonight's decisions to the ledger's own types, and to a fingerprint for each lot."""

import json
import math
import zlib
from collections.abc import Iterator
from operator import mul, sub
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.failures import Failure, failures_of
from ..base.findings import WarningCode
from ..base.lot_names import fold
from ..base.report_files import LISTED_CELLS
from ..base.stages import Stage
from ..base.tables.cells import distinct, mask, text_hashes
from ..base.tables.rows import rows_of
from ..config.input_keys import InputKeys
from ..decide.decisions import Decisions
from ..ingest.columns.dates import EPOCH
from ..ingest.columns.status_column import cleaned
from ..ingest.words.statuses import FAILED, meanings_of
from ..stats.arrays import Array
from .facts import Figures, Listed, Profile, Sighting, Terms
from .plans import Plans
from .recording import Tonight
from .version_2 import in_order
from .without_ledger import words_in

_COLUMNS = ("lot", "verdict", "verdict_as_logged", "reason", "plan_key", "acceleration", "all_units", "is_final")
_TEXTS = (
    "verdict",
    "verdict_as_logged",
    "plan_id",
    "other_plan",
    "word",
    "decided_by",
    "decided_reason",
    "seen_doubts",
)
_OF_SWITCHING = ("inspection", "stage", "checkpoint", "is_early")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Sightings:
    """Row for row with the decisions. Only the lots that have changed are ever turned into Python's objects."""

    def __init__(self, decisions: Decisions, plans: Plans, merge: bool) -> None:
        lots, files = decisions.lots, decisions.manifest.files
        self._plans, self._time_unit = plans, decisions.manifest.time_unit
        self._terms = [_terms_of(file_format.keys) for file_format in files.file_formats]
        self.has_record = _has_record(decisions)
        wanted = [*_COLUMNS, "decided_by", "decided_reason", "whole_fingerprint", "group", "date"]
        wanted += [name for name in _OF_SWITCHING if name in lots.column_names]
        wanted += [name for name in lots.column_names if name.startswith(("span_", "seen_", LISTED_CELLS))]
        self.table = (
            lots.select(wanted)
            .append_column("plan_id", plans.ids_of(lots["plan_key"]))
            .append_column("other_plan", plans.others_named(lots["plan_key"], lots["seen_named_plan"]))
            .append_column("word", words_in(lots))
            .append_column("skipped_failures", [_skipped_failures(decisions, merge)])
        )

    @property
    def fingerprint_of_absent(self) -> int:
        return int(self.has_record)

    def folded_names(self) -> pa.Array:
        return fold(self.table["lot"].combine_chunks(), merge=True)

    def fingerprints(self) -> Array:
        table, verdict = self.table, self.table["verdict"]
        # A lot that was accepted under stricter terms gains nothing by looser ones, until its log changes.
        of_terms = np.array([zlib.crc32(repr(terms).encode()) for terms in self._terms])
        parts = [
            of_terms[table["seen_format"].to_numpy()] * pc.not_equal(verdict, "accept").to_numpy(),
            *(table[name].to_numpy() for name in ("seen_in_log", "seen_is_listed", "skipped_failures")),
        ]
        errors = pc.if_else(pc.equal(verdict, "invalid"), table["reason"], None)
        cells = table[LISTED_CELLS].flatten() if LISTED_CELLS in table.column_names else []
        for column in (errors, *(table[name] for name in _TEXTS), *cells):
            if column.null_count < len(column):
                codes, text = distinct(column)
                parts.append(text_hashes(text)[codes])
            else:
                parts.append(np.zeros(1))
        fingerprints = table["whole_fingerprint"].to_numpy().view(np.uint64) + np.uint64(self.has_record)
        for part in parts:
            fingerprints = fingerprints * _MIXER + part.astype(np.uint64)
        if "stage" in table.column_names:  # A lot with no order keeps the fingerprint that it would have anyway.
            codes, stages = distinct(table["stage"])
            fingerprints += text_hashes(stages)[codes] * mask(table["stage"].is_valid())
        return fingerprints.view(np.int64)

    def at(self, places: Array) -> Iterator[Tonight]:
        for lot in rows_of(self.table.take(places)):
            sighting = self._sighting(lot) if lot["seen_in_log"] else None
            listed = Listed(lot["word"], lot["decided_by"], lot["decided_reason"]) if lot["seen_is_listed"] else None
            yield Tonight(sighting, listed, lot.get(LISTED_CELLS) or {}, self.has_record)

    def _sighting(self, lot: dict[str, Any]) -> Sighting:
        is_readable = lot["span_time"] is not None
        failures = failures_of(lot).values() if is_readable else (Failure(**one) for one in lot["seen_failures"])
        return Sighting(
            verdict=lot["verdict"],
            verdict_as_logged=lot["verdict_as_logged"],
            reason=lot["reason"] if lot["verdict"] in ("reject", "invalid") else None,
            is_final=bool(lot["is_final"]) and lot["verdict_as_logged"] in ("accept", "reject"),
            is_one_look=bool(lot["plan_key"]) and self._plans.is_one_look(lot["plan_key"]),
            failures=in_order(failures),
            unit_names=frozenset(lot["seen_units"] or ()),
            figures=_figures(lot) if is_readable else None,
            bad_rows=lot["seen_bad_rows"],
            skipped_failures=lot["skipped_failures"],
            doubts=json.loads(lot["seen_doubts"]) if lot["seen_doubts"] else {},
            plan=None if lot.get("stage") == Stage.UNDATED else lot["plan_id"],  # Its level may yet give it another.
            risk=self._plans.risk_of(lot["plan_key"]) if lot["plan_key"] else None,
            other_plan=lot["other_plan"],
            terms=self._terms[lot["seen_format"]],
            profile=Profile(
                lot["group"], None if lot["date"] is None else lot["date"] - EPOCH, _modes(lot), lot["inspection"]
            ),
            checkpoint=lot.get("checkpoint"),
            is_early=bool(lot.get("is_early")),
            time_unit=self._time_unit,
        )


def _modes(lot: dict[str, Any]) -> dict[str, int]:
    modes: dict[str, int] = {}
    for mode, count in zip(lot["span_mode"] or (), lot["span_count"] or (), strict=False):
        if mode:
            modes[mode] = modes.get(mode, 0) + count
    return modes


def _figures(lot: dict[str, Any]) -> Figures:
    times, starts, last_goods = lot["span_time"], lot["span_start"], lot["span_last_good"]

    def lives(ends: list[float]) -> list[float]:
        return list(map(mul, lot["span_count"], map(sub, ends, starts) if starts else ends))

    most = least = lives(times)
    if last_goods:
        least = lives([time if math.isnan(good) else good for time, good in zip(times, last_goods, strict=True)])
    least_life, weight = math.fsum(least), 1.0
    if lot["span_weight"] and least_life > 0:
        weight = math.fsum(map(mul, least, lot["span_weight"])) / least_life
    return Figures(
        least_life=least_life,
        most_life=math.fsum(most),
        units=lot["all_units"],
        acceleration=lot["acceleration"],
        weight=weight,
        is_measured=lot["seen_is_measured"],
    )


def _terms_of(keys: InputKeys) -> Terms:
    surviving, withdrawn = sorted(cleaned([*keys.survived, *keys.running])), sorted(cleaned(keys.withdrawn))
    no_failures = [*surviving, *withdrawn]
    meanings = meanings_of(pa.array(no_failures, pa.string())).tolist()
    skipped = [
        f"{header} = {mark!r}"
        for header, marks in keys.skip_rows.items()
        for mark in cleaned(marks if isinstance(marks, list) else [marks])
    ]
    return Terms(
        fails_above=keys.fails_above,
        fails_below=keys.fails_below,
        failed=tuple(sorted(cleaned(keys.failed))),
        withdrawn=tuple(withdrawn),
        surviving=tuple(surviving),
        excused=tuple(word for word, meaning in zip(no_failures, meanings, strict=True) if meaning >= FAILED),
        skip_rows=tuple(sorted(skipped)),
    )


def _has_record(decisions: Decisions) -> bool:
    last = decisions.manifest.inputs[-1]
    return last["role"] == "lots" and "recorded" in last["read_as"]["columns"]


def _skipped_failures(decisions: Decisions, merge: bool) -> Array:
    """Return for each lot the rows that show a failure, and that `skip_rows` has left out."""
    lots = decisions.lots["lot"]
    if not decisions.findings.counts()[WarningCode.SKIPPED_FAILURE]:
        return np.zeros(len(lots), np.int64)
    names = [one.lot for one in decisions.findings.listed() if one.code == WarningCode.SKIPPED_FAILURE and one.lot]
    places = pc.index_in(fold(pa.array(names, pa.string()), merge), fold(lots.combine_chunks(), merge))
    return np.bincount(places.drop_null().to_numpy(), minlength=len(lots))
