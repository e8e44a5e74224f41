"""One module a layout: how it is recognised, how it is checked, and how it becomes spans."""

from . import failures_only, gaps, sockets, summaries, unit_rows

LAYOUTS = (
    summaries.LAYOUT,
    gaps.LAYOUT,
    failures_only.IN_SOCKETS,
    failures_only.LAYOUT,
    sockets.LAYOUT,
    unit_rows.LAYOUT,
)
"""A file is in the first form that fits it, and a lot in the first layout that claims it."""

FORMS = {form.name: form for layout in LAYOUTS for form in layout.forms}
