"""A stored report's decisions against the same audit, computed again."""

from collections import Counter, defaultdict
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...base.text import plural
from ...config.input_keys import InputKeys
from ..model import Report, rows_at
from . import corrections
from .differences import differing_columns

_MOST_LOTS = 10
_MOST_EXAMINED = 10_000
_TYPED_FORMATS = ("parquet", "json", "query", "dataframe")
_MEANING = ("columns", "lot", "time_unit", "sheet", "delimiter", "header_row")
"""The parts of an input's `read_as` on which its figures rest."""


def _has_same_rows(stored: pa.Table, again: pa.Table, key: str = "lot") -> bool:
    return key in stored.column_names and stored[key].cast(pa.string()).equals(again[key])


def compare(stored: pa.Table, again: pa.Table, key: str = "lot") -> list[str]:
    """A sentence for each of the first lots, or groups, that differ, changed verdicts first."""
    if not _has_same_rows(stored, again, key):
        return [f"the {key}s are not the same: the report has {len(stored):,}, and the inputs give {len(again):,}."]
    columns = differing_columns(stored, again)
    places = np.flatnonzero(np.any(list(columns.values()), axis=0))
    same_verdict = ~columns.get("verdict", columns[key])[places]
    lines = []
    for place in places[np.argsort(same_verdict, kind="stable")[:_MOST_LOTS]].tolist():
        name = next(name for name, rows in columns.items() if rows[place])
        lines.append(
            f"{key} {again[key][place]} has {name} {stored[name][place]} in the report, and now {again[name][place]}."
        )
    if len(places) > _MOST_LOTS:
        lines.append(f"in all, {plural(len(places), key)} differ.")
    return lines


def with_corrected_forecast(record: dict[str, Any], stored: pa.Table, again: pa.Table) -> pa.Table:
    """Return the stored decisions with today's forecast, if theirs came before its correction. It is only advice."""
    is_older = corrections.FORECAST in corrections.since(record["versions"].get("lotgate", "0"))
    if is_older and _has_same_rows(stored, again):
        for name in corrections.FORECAST_COLUMNS & set(stored.column_names):
            stored = stored.set_column(stored.column_names.index(name), name, again[name])
    return stored


def name_corrections(record: dict[str, Any], stored: pa.Table, again: Report) -> list[str]:
    """A sentence for each correction, made since the report was, that explains a difference."""
    later = corrections.since(record["versions"].get("lotgate", "0"))
    changes = _changes(record, stored, again) if later else []
    explained: Counter[corrections.Correction] = Counter()
    for change in changes:
        fitting = (one for one in later if not one.beside_others and one.explains(change))
        explained.update(islice(fitting, 1))
        explained.update(one for one in later if one.beside_others and one.explains(change))
    return [
        f"Correction in {one.release}, {one.name}: {one.words}. It explains "
        f"{plural(explained[one], 'lot') if changes else 'the groups'}."
        for one in later
        if explained[one] or (one.of_groups and not changes)
    ]


def _changes(record: dict[str, Any], stored: pa.Table, again: Report) -> list[corrections.Change]:
    def meaning(entry: dict[str, Any]) -> list[Any]:
        return [entry["rows"], entry.get("copy_of"), *map(entry["read_as"].get, _MEANING)]

    keys = InputKeys.model_validate(record["config"].get("input", {}))
    is_read_anew = list(map(meaning, record["inputs"])) != list(map(meaning, again.record["inputs"]))
    is_typed = any(entry["read_as"].get("format") in _TYPED_FORMATS for entry in record["inputs"])
    if not _has_same_rows(stored, again.decisions):
        is_lost = pc.invert(pc.is_in(stored["lot"], again.decisions["lot"].combine_chunks()))
        lost = stored["lot"].filter(is_lost)[:_MOST_EXAMINED].drop_null().to_pylist()
        return [corrections.Change({}, {}, set(), set(), None, keys, is_read_anew, is_typed, lost)]
    columns = differing_columns(stored, again.decisions)
    places = np.flatnonzero(np.any(list(columns.values()), axis=0))[:_MOST_EXAMINED]
    codes = defaultdict(set)
    for finding in again.findings.filter(pc.field("lot").is_valid()).select(["lot", "code"]).to_pylist():
        codes[finding["lot"]].add(finding["code"])
    lots = zip(places, *(rows_at(table, places) for table in (stored, again.decisions, again.evidence)), strict=True)
    return [
        corrections.Change(
            old=old,
            new=new | evidence,
            columns={name for name, rows in columns.items() if rows[place]},
            codes=codes[new["lot"]],
            plan=again.plans.get(evidence["plan_key"]),
            keys=keys,
            is_read_anew=is_read_anew,
            has_typed_source=is_typed,
        )
        for place, old, new, evidence in lots
    ]
