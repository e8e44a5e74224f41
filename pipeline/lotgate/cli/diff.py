"""`lotgate diff`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options
from .explain import open_report
from .terminal import print_json, say, table

_MOST_LOTS = 15


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD_DIR", help="The earlier report.", show_default=False)],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The later report.", show_default=False)],
    as_json: options.Json = False,
) -> None:
    """List the lots that are new, gone or changed, and whether the data or the plan changed."""
    import pyarrow.compute as pc

    from ..report.checking import diff as comparison

    rows = comparison.diff(open_report(old), open_report(new))
    groups = {change: rows.filter(pc.field("change") == change) for change in comparison.CHANGES}
    if as_json:
        print_json({"counts": {change: len(lots) for change, lots in groups.items()}, "lots": rows.to_pylist()})
        raise typer.Exit(bool(len(rows)))
    for change, lots in groups.items():
        if len(lots):
            say((f"{comparison.CHANGES[change]}: {len(lots):,}", "bold red" if change == "final_changed" else "bold"))
            shown = lots.select(["lot", "old_verdict", "new_verdict", "cause"])[:_MOST_LOTS].to_pylist()
            table(["lot", "was", "is", "what changed"], ([cell or "–" for cell in lot.values()] for lot in shown), 4)
            say(f"  --json lists the other {len(lots) - _MOST_LOTS:,}." if len(lots) > _MOST_LOTS else "")
    if not len(rows):
        say("No lot differs.")
    raise typer.Exit(bool(len(rows)))
