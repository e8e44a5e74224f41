"""The folder of a fit: fit.html and fit.csv."""

import base64
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from ..base.numerals import percent
from ..base.text import visible
from ..decide.fitting.estimates import Fits
from ..decide.fitting.samples import heat_of
from . import wording
from .model import findings_table
from .page_folder import check_page_folder
from .tables import write_csv
from .templates import render

MOST_ROWS, MOST_PLOTS, MOST_FINDINGS = 500, 24, 30
PAGE, TABLE = "fit.html", "fit.csv"
_MARK = b'<meta name="generator" content="lotgate fit">'


def check_destination(folder: Path) -> None:
    check_page_folder(folder, PAGE, TABLE, _MARK)


def finding_lines(fits: Fits) -> list[str]:
    return wording.collapsed(findings_table(fits.source.findings.listed()).to_pylist())[:MOST_FINDINGS]


def write(fits: Fits, folder: Path, lines: list[str], on_ledger: str | None) -> None:
    """`lines` are those for the config, and `on_ledger` says how excluded failures were treated."""
    rows = fits.table[:MOST_ROWS].to_pylist()
    drawn = np.flatnonzero(np.isin(fits.sample[:MOST_ROWS], fits.laws.samples))[:MOST_PLOTS].tolist()
    page = render(
        "fit.html",
        fits=fits,
        rows=rows,
        drawn=[rows[at] | _plots(fits, fits.sample[at], rows[at]["shape_lower"] is not None) for at in drawn],
        unit=fits.source.manifest.time_unit,
        level=percent(fits.confidence),
        findings=finding_lines(fits),
        lines=lines,
        on_ledger=on_ledger,
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / PAGE).write_text(page, encoding="utf-8", newline="\n")
    write_csv(fits.table, folder / TABLE)


def _plots(fits: Fits, sample: int, has_bounds: bool) -> dict[str, Any]:
    from . import fit_plots

    fitted, unit = fits.laws.of_sample(sample), fits.source.manifest.time_unit
    confidence = fits.confidence if has_bounds else None
    unit = f" ({visible(unit, 20)})" if unit else ""
    images = {"Probability plot on Weibull paper": fit_plots.probability_plot(fitted, confidence, f"Age{unit}")}
    if fits.samples.has_energy[sample]:
        use = heat_of(fits.samples.temperature)[sample]
        images["Arrhenius plot"] = fit_plots.arrhenius_plot(fitted, confidence, f"B10{unit}", use)
    return {"images": {name: Markup(base64.b64encode(svg.encode()).decode()) for name, svg in images.items()}}
