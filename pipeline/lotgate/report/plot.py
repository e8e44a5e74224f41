"""Charts as an SVG or PNG file."""

import io
import warnings
from pathlib import Path
from typing import Any

from ..base.errors import LotgateError
from ..base.text import visible
from .charts import COLOURS, DASHES, Chart

_MAKER = "lotgate chart"


def check_path(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".png"):
        raise LotgateError(f"{path}: a plot's name must end in .svg or .png.")
    if path.is_file() and path.stat().st_size and _MAKER.encode() not in path.read_bytes()[:4096]:
        raise LotgateError(f"{path} exists, and lotgate did not draw it. Choose another name.")


def save(groups: dict[str, list[Chart]], path: Path) -> None:
    """Draw each group's charts, two to a row, under the group's name."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    check_path(path)
    columns = min(max(map(len, groups.values())), 2)
    rows = [-(-len(charts) // columns) for charts in groups.values()]
    kind, image = path.suffix.lower()[1:], io.BytesIO()
    with rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(5.8 * columns + 1, 3.9 * sum(rows) + 0.4), layout="constrained")
        panels = figure.subfigures(len(groups), 1, height_ratios=rows, squeeze=False)[:, 0]
        for panel, height, (name, charts) in zip(panels, rows, groups.items(), strict=True):
            panel.suptitle(visible(name, 90), fontweight="bold")
            for place, chart in enumerate(charts, 1):
                _draw(panel.add_subplot(height, columns, place), chart)
        figure.savefig(image, format=kind, dpi=130, metadata={"Creator" if kind == "svg" else "Software": _MAKER})
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(image.getvalue())


def _draw(axes: Any, chart: Chart) -> None:
    for one in chart.series:
        line = {"linestyle": (0, DASHES[one.style])} if one.style in DASHES else {}
        look = {"linestyle": "", "marker": "o"} if one.style == "point" else line
        axes.plot(one.x, one.y, label=one.label, color=one.colour or COLOURS[one.style], clip_on=False, **look)
    axes.set(title=visible(chart.title, 60), xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.05 * max(max(one.y, default=0) for one in chart.series) or 1)
    axes.yaxis.get_major_locator().set_params(integer=chart.counts)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e7eb")
    if len(chart.series) > 1:
        axes.legend(framealpha=0.9, edgecolor="none", fontsize="small")
