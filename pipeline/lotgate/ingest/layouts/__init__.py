"""One module a layout: how its columns are read, how it is checked, and how it becomes spans."""

from . import (
    failures_only,
    fresh_samples,
    gaps,
    life_table,
    readings,
    readpoint_sheets,
    readpoints,
    sockets,
    stints,
    summaries,
    unit_rows,
    wide,
)

FORMS = {
    form.name: form
    for form in (
        readings.FORM,
        wide.FORM,
        summaries.FORM,
        gaps.FORM,
        readpoint_sheets.ACROSS,
        life_table.FORM,
        readpoint_sheets.DOWN,
        unit_rows.FORM,
    )
}

LAYOUTS = (
    readings.LAYOUT,
    summaries.LAYOUT,
    gaps.LAYOUT,
    stints.LAYOUT,
    fresh_samples.IN_SOCKETS,
    fresh_samples.LAYOUT,
    readpoints.IN_SOCKETS,
    readpoints.LAYOUT,
    failures_only.IN_SOCKETS,
    failures_only.LAYOUT,
    sockets.LAYOUT,
    unit_rows.LAYOUT,
)
"""A lot is in the first layout that claims it."""
