"""What the page's table says of a few lots beyond their figures: their reviews, old names and later failures."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.tables.cells import mask, matches
from ..stats.arrays import Array
from .model import Report
from .story import note_of, review_words


def remarks_of(report: Report) -> dict[str, pa.Array]:
    """Return columns for the table of lots. Each is null for a lot of which there is nothing to say."""
    shipped = np.flatnonzero(report.may_have_shipped)
    return {
        "disposition_note": _at(shipped, pa.repeat("may have shipped", len(shipped)), report),
        "failures_note": _later_failures(report),
        **_reviews(report),
    }


def _at(places: Array, texts: pa.Array, report: Report) -> pa.Array:
    """Return a column that has the texts at these places."""
    coded = pc.dictionary_encode(texts)
    codes = np.full(len(report.decisions), -1, np.int32)
    codes[places] = np.asarray(coded.indices.fill_null(-1))
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), coded.dictionary)


def _later_failures(report: Report) -> pa.Array:
    """The column of failures ends where the plan stopped, but the log may go on."""
    logged = report.evidence["all_failures"]
    places = np.flatnonzero(mask(pc.greater(logged, report.decisions["failures"])))
    counts = logged.take(places).combine_chunks().cast(pa.string())
    return _at(places, pc.binary_join_element_wise(counts, "in the whole log", " "), report)


def _reviews(report: Report) -> dict[str, pa.Array]:
    """Only the lots that a person has decided, or that have left the logs, are worded one by one."""
    evidence, names = report.evidence, ["decided_by", "decided_reason"]
    is_released = mask(pc.equal(report.decisions["disposition"], "release"))  # A lots file may sign every release.
    has_past = mask(evidence["decided_by"].is_valid()) & ~is_released
    if report.snapshot:
        has_past |= matches(evidence["note"], '"(reviews|listed|is_gone)":')
        names.append("note")
    places = np.flatnonzero(has_past)
    lots = evidence.select(names).append_column("verdict", report.decisions["verdict"]).filter(has_past)

    pasts, old_names = [], []
    for lot in lots.to_pylist():
        note = note_of(lot)
        pasts.append(" ".join(review_words(lot, note, report.record["time_unit"])) or None)
        mistyped = [review["as"] for review in note.get("reviews", ()) if review["action"] == "merge"]
        old_names.append(json.dumps(mistyped) if mistyped else None)
    return {
        "past": _at(places, pa.array(pasts, pa.string()), report),
        "old_names": _at(places, pa.array(old_names, pa.string()), report),
    }
